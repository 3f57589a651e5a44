<routes>
  <person id="walker" depart="0"><walk edges="main"/></person>
  <trip id="car" depart="0" from="side" to="north"/>
</routes>
