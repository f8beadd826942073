<!DOCTYPE qgis>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="7" opacity="0.7" alphaBand="-1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">
          <item value="0.5" color="#ffffff" alpha="0" label="Not served"/>
          <item value="1.5" color="#0072b2" alpha="255" label="Gap east"/>
          <item value="2.5" color="#e69f00" alpha="255" label="Gap west"/>
          <item value="inf" color="#009e73" alpha="255" label="North Ridge"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
