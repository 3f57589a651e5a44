<routes>
  <flow id="car" from="A0B0" to="C1C2" begin="0" number="8" period="2"/>
</routes>
