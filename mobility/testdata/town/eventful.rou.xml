<!-- A blocked road that forces teleports, parking, a flow, a bus with a passenger, and awkward ids. -->
<routes>
    <vType id="lorry" vClass="truck" length="12" width="2.5" height="3.8"/>
    <vType id="train" length="281"/>
    <route id="through" edges="in direct out"/>
    <vehicle id="too-early" route="through" depart="0"/>
    <vehicle id="wall" type="train" depart="10" departPos="282">
        <route edges="direct"/>
        <stop lane="direct_0" endPos="283" duration="60"/>
    </vehicle>
    <vehicle id="blocker" type="lorry" depart="10" departPos="20">
        <route edges="in direct"/>
        <stop lane="in_0" endPos="25" duration="30"/>
        <stop lane="direct_0" endPos="40" duration="90"/>
    </vehicle>
    <vehicle id="駐車🚗" route="through" depart="10" departPos="100">
        <stop lane="in_0" endPos="150" duration="20" parking="true"/>
    </vehicle>
    <person id="twin" depart="10"><walk edges="up" arrivalPos="80"/></person>
    <person id="rider" depart="10" departPos="190">
        <walk edges="in" arrivalPos="200"/>
        <ride from="in" to="up" lines="bus" arrivalPos="50"/>
        <walk edges="up" arrivalPos="70"/>
    </person>
    <flow id="flow" route="through" begin="11" end="120" period="12" departLane="best"/>
    <vehicle id="bus" line="bus" depart="12">
        <route edges="in up"/>
        <stop lane="in_0" startPos="190" endPos="210" duration="5"/>
        <stop lane="up_0" startPos="40" endPos="55" duration="5"/>
    </vehicle>
    <vehicle id="twin" depart="20"><route edges="up"/></vehicle>
    <vehicle id="$(date)-[x]" depart="21"><route edges="up"/></vehicle>
</routes>
