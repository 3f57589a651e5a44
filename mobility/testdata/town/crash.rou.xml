<!-- The leader stops far harder than the follower expects or can. -->
<routes>
    <vType id="sudden" decel="9" apparentDecel="1" emergencyDecel="9" sigma="0" speedDev="0"/>
    <vType id="weak" decel="1" emergencyDecel="2" tau="0.2" sigma="0" speedDev="0"/>
    <route id="on" edges="direct out"/>
    <vehicle id="leader" type="sudden" route="on" depart="0" departPos="30" departSpeed="10">
        <stop lane="direct_0" endPos="150" duration="10"/>
    </vehicle>
    <vehicle id="follower" type="weak" route="on" depart="0" departPos="19" departSpeed="10" insertionChecks="none"/>
</routes>
