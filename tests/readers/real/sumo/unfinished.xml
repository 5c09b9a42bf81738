<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-19 01:52:32 by Eclipse SUMO sumo Version 1.15.0
<configuration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/sumoConfiguration.xsd">

    <input>
        <net-file value="road.xml"/>
        <route-files value="demand.xml"/>
    </input>

    <output>
        <tripinfo-output value="unfinished.xml"/>
        <tripinfo-output.write-unfinished value="true"/>
    </output>

    <time>
        <end value="28"/>
    </time>

    <report>
        <xml-validation value="never"/>
        <no-step-log value="true"/>
    </report>

    <random_number>
        <seed value="1"/>
    </random_number>

</configuration>
-->

<tripinfos xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tripinfo_file.xsd">
    <personinfo id="walker" depart="0.00" type="DEFAULT_PEDTYPE" speedFactor="1.02">
        <walk depart="0.00" departPos="40.00" arrival="8.00" arrivalPos="50.00" duration="8.00" routeLength="10.00" timeLoss="0.91" maxSpeed="1.41"/>
    </personinfo>
    <tripinfo id="car.0" depart="0.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="13.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="12.28" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.55" rerouteNo="0" devices="tripinfo_car.0 routing_car.0" vType="DEFAULT_VEHTYPE" speedFactor="0.94" vaporized=""/>
    <tripinfo id="car.1" depart="5.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="17.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="12.01" duration="12.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.70" rerouteNo="0" devices="tripinfo_car.1 routing_car.1" vType="DEFAULT_VEHTYPE" speedFactor="0.92" vaporized=""/>
    <tripinfo id="car.2" depart="10.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="23.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="11.23" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.94" rerouteNo="0" devices="tripinfo_car.2 routing_car.2" vType="DEFAULT_VEHTYPE" speedFactor="0.88" vaporized=""/>
    <tripinfo id="car.3" depart="15.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="-1.00" arrivalLane="" arrivalPos="-1.00" arrivalSpeed="-1.00" duration="13.00" routeLength="110.89" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.94" rerouteNo="0" devices="tripinfo_car.3 routing_car.3" vType="DEFAULT_VEHTYPE" speedFactor="0.88" vaporized=""/>
    <tripinfo id="car.4" depart="20.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="-1.00" arrivalLane="" arrivalPos="-1.00" arrivalSpeed="-1.00" duration="8.00" routeLength="47.86" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.50" rerouteNo="0" devices="tripinfo_car.4 routing_car.4" vType="DEFAULT_VEHTYPE" speedFactor="0.98" vaporized="end"/>
    <tripinfo id="car.5" depart="25.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="-1.00" arrivalLane="" arrivalPos="-1.00" arrivalSpeed="-1.00" duration="3.00" routeLength="5.12" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="1.64" rerouteNo="0" devices="tripinfo_car.5 routing_car.5" vType="DEFAULT_VEHTYPE" speedFactor="1.01" vaporized="end"/>
</tripinfos>
