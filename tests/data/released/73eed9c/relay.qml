<!DOCTYPE qgis>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.7" alphaBand="-1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">
          <item value="1" color="#fde725" alpha="255" label="up to 1"/>
          <item value="6" color="#a0da39" alpha="255" label="1 to 6"/>
          <item value="12" color="#4ac16d" alpha="255" label="6 to 12"/>
          <item value="20" color="#1fa187" alpha="255" label="12 to 20"/>
          <item value="30" color="#277f8e" alpha="255" label="20 to 30"/>
          <item value="40" color="#365c8d" alpha="255" label="30 to 40"/>
          <item value="50" color="#46327e" alpha="255" label="40 to 50"/>
          <item value="inf" color="#440154" alpha="255" label="over 50"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
