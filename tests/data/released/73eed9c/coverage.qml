<!DOCTYPE qgis>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="4" opacity="0.7" alphaBand="-1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">
          <item value="-95.0000076" color="#ffffff" alpha="0" label="under -95"/>
          <item value="-90" color="#277f8e" alpha="255" label="-95 to -90"/>
          <item value="-80" color="#1fa187" alpha="255" label="-90 to -80"/>
          <item value="-70" color="#4ac16d" alpha="255" label="-80 to -70"/>
          <item value="-60" color="#a0da39" alpha="255" label="-70 to -60"/>
          <item value="inf" color="#fde725" alpha="255" label="over -60"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
