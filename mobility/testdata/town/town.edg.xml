<edges>
    <edge id="in" from="west" to="fork" numLanes="2" speed="10"/>
    <edge id="direct" from="fork" to="join" speed="10"/>
    <edge id="up" from="fork" to="north" speed="10"/>
    <edge id="down" from="north" to="join" speed="10"/>
    <edge id="out" from="join" to="east" speed="10"/>
</edges>
