<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by netconvert. -->
<net version="1.9" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,600.00,0.00" origBoundary="0.00,0.00,600.00,0.00" projParameter="!"/>
    <edge id="in" from="west" to="light" priority="-1">
        <lane id="in_0" index="0" speed="10.00" length="300.00" shape="0.00,-4.80 300.00,-4.80"/>
        <lane id="in_1" index="1" speed="10.00" length="300.00" shape="0.00,-1.60 300.00,-1.60"/>
    </edge>
    <edge id="out" from="light" to="east" priority="-1">
        <lane id="out_0" index="0" speed="10.00" length="300.00" shape="300.00,-4.80 600.00,-4.80"/>
        <lane id="out_1" index="1" speed="10.00" length="300.00" shape="300.00,-1.60 600.00,-1.60"/>
    </edge>
    <tlLogic id="light" type="static" programID="0" offset="0">
        <phase duration="82" state="GG"/>
        <phase duration="3"  state="yy"/>
        <phase duration="5"  state="rr"/>
    </tlLogic>
    <junction id="east" type="dead_end" x="600.00" y="0.00" incLanes="out_0 out_1" intLanes="" shape="600.00,-6.40 600.00,0.00"/>
    <junction id="light" type="traffic_light" x="300.00" y="0.00" incLanes="in_0 in_1" intLanes="" shape="300.00,0.00 300.00,-6.40 300.00,0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="west" type="dead_end" x="0.00" y="0.00" incLanes="" intLanes="" shape="0.00,0.00 0.00,-6.40"/>
    <connection from="in" to="out" fromLane="0" toLane="0" tl="light" linkIndex="0" dir="s" state="O"/>
    <connection from="in" to="out" fromLane="1" toLane="1" tl="light" linkIndex="1" dir="s" state="O"/>
</net>
