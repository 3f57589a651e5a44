<nodes>
    <node id="west" x="0" y="0"/>
    <node id="fork" x="300" y="0"/>
    <node id="north" x="450" y="100"/>
    <node id="join" x="600" y="0"/>
    <node id="east" x="900" y="0"/>
</nodes>
