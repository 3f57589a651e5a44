<routes>
    <vType id="steady" sigma="0" speedDev="0"/>
    <route id="through" edges="in out"/>
    <vehicle id="救急車" type="steady" route="through" departLane="first" depart="0" departPos="100" departSpeed="10"/>
    <vehicle id="car" type="steady" route="through" departLane="first" depart="0" departPos="10" departSpeed="10"/>
    <person id="walker" depart="0" departPos="20"><walk edges="in" arrivalPos="60"/></person>
    <vehicle id="later" type="steady" route="through" departLane="first" depart="30"/>
</routes>
