<routes>
    <vType id="steady" sigma="0" speedDev="0"/>
    <vehicle id="car" type="steady" depart="0" departPos="10" departSpeed="10"><route edges="in direct out"/></vehicle>
    <vehicle id="slow" type="steady" depart="0" departPos="100"><route edges="direct"/></vehicle>
</routes>
