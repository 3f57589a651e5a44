<?xml version="1.0" encoding="UTF-8"?>
<!-- Made by netconvert: two one-way streets that cross at (200, 200). -->
<net version="1.9" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,300.00,300.00" origBoundary="0.00,0.00,300.00,300.00" projParameter="!"/>
    <edge id=":corner_0" function="internal">
        <lane id=":corner_0_0" index="0" speed="13.89" length="11.20" shape="200.00,194.40 200.00,205.60"/>
    </edge>
    <edge id=":corner_1" function="internal">
        <lane id=":corner_1_0" index="0" speed="13.89" length="11.20" shape="194.40,200.00 205.60,200.00"/>
    </edge>
    <edge id="east" from="corner" to="e" priority="2" spreadType="center">
        <lane id="east_0" index="0" speed="13.89" length="94.40" shape="205.60,200.00 300.00,200.00"/>
    </edge>
    <edge id="main" from="w" to="corner" priority="2" spreadType="center">
        <lane id="main_0" index="0" speed="13.89" length="194.40" shape="0.00,200.00 194.40,200.00"/>
    </edge>
    <edge id="north" from="corner" to="n" priority="1" spreadType="center">
        <lane id="north_0" index="0" speed="13.89" length="94.40" shape="200.00,205.60 200.00,300.00"/>
    </edge>
    <edge id="side" from="s" to="corner" priority="1" spreadType="center">
        <lane id="side_0" index="0" speed="13.89" length="194.40" shape="200.00,0.00 200.00,194.40"/>
    </edge>
    <junction id="corner" type="priority" x="200.00" y="200.00" incLanes="side_0 main_0" intLanes=":corner_0_0 :corner_1_0" shape="198.40,205.60 201.60,205.60 202.04,203.38 202.60,202.60 203.38,202.04 204.38,201.71 205.60,201.60 205.60,198.40 203.38,197.96 202.60,197.40 202.04,196.62 201.71,195.62 201.60,194.40 198.40,194.40 197.96,196.62 197.40,197.40 196.62,197.96 195.62,198.29 194.40,198.40 194.40,201.60 196.62,202.04 197.40,202.60 197.96,203.38 198.29,204.38">
        <request index="0" response="10" foes="10" cont="0"/>
        <request index="1" response="00" foes="01" cont="0"/>
    </junction>
    <junction id="e" type="dead_end" x="300.00" y="200.00" incLanes="east_0" intLanes="" shape="300.00,198.40 300.00,201.60"/>
    <junction id="n" type="dead_end" x="200.00" y="300.00" incLanes="north_0" intLanes="" shape="201.60,300.00 198.40,300.00"/>
    <junction id="s" type="dead_end" x="200.00" y="0.00" incLanes="" intLanes="" shape="198.40,0.00 201.60,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="200.00" incLanes="" intLanes="" shape="0.00,201.60 0.00,198.40"/>
    <connection from="main" to="east" fromLane="0" toLane="0" via=":corner_1_0" dir="s" state="M"/>
    <connection from="side" to="north" fromLane="0" toLane="0" via=":corner_0_0" dir="s" state="m" visibility="100.00"/>
    <connection from=":corner_0" to="north" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":corner_1" to="east" fromLane="0" toLane="0" dir="s" state="M"/>
</net>
