<routes>
  <!-- Nobody sees round the corner, so nobody brakes for the other road. -->
  <vType id="blind" jmIgnoreFoeProb="1" jmIgnoreFoeSpeed="100" jmIgnoreJunctionFoeProb="1"/>
  <flow id="main" type="blind" from="main" to="east" begin="0" end="3600" probability="0.1" departSpeed="max"/>
  <flow id="side" type="blind" from="side" to="north" begin="0" end="3600" probability="0.1" departSpeed="max"/>
</routes>
