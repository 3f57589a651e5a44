<routes>
  <!-- Two vehicles a second pass the light, each on 100 m of road. -->
  <vType id="close" length="2" minGap="1" tau="0.5" sigma="0"/>
  <flow id="through" type="close" from="in" to="out" begin="0" end="3600" period="0.5" departLane="free" departPos="220" departSpeed="max" arrivalPos="20"/>
</routes>
