<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-19 01:52:32 by Eclipse SUMO sumo Version 1.15.0
<configuration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/sumoConfiguration.xsd">

    <input>
        <net-file value="road.xml"/>
        <route-files value="demand.xml"/>
        <additional-files value="detectors.xml"/>
    </input>

    <output>
        <tripinfo-output value="trips.xml"/>
        <statistic-output value="statistics.xml"/>
    </output>

    <time>
        <end value="60"/>
    </time>

    <report>
        <xml-validation value="never"/>
        <duration-log.statistics value="true"/>
        <no-step-log value="true"/>
    </report>

    <emissions>
        <device.emissions.probability value="1"/>
    </emissions>

    <random_number>
        <seed value="1"/>
    </random_number>

</configuration>
-->

<tripinfos xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/tripinfo_file.xsd">
    <personinfo id="walker" depart="0.00" type="DEFAULT_PEDTYPE" speedFactor="1.02">
        <walk depart="0.00" departPos="40.00" arrival="8.00" arrivalPos="50.00" duration="8.00" routeLength="10.00" timeLoss="0.91" maxSpeed="1.41"/>
    </personinfo>
    <tripinfo id="car.0" depart="0.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="13.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="12.28" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.55" rerouteNo="0" devices="tripinfo_car.0 routing_car.0 emissions_car.0" vType="DEFAULT_VEHTYPE" speedFactor="0.94" vaporized="">
        <emissions CO_abs="991.823978" CO2_abs="51966.893690" HC_abs="5.702797" PMx_abs="0.948517" NOx_abs="21.495981" fuel_abs="16575.132332" electricity_abs="0"/>
    </tripinfo>
    <tripinfo id="car.1" depart="5.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="17.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="12.01" duration="12.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.70" rerouteNo="0" devices="tripinfo_car.1 routing_car.1 emissions_car.1" vType="DEFAULT_VEHTYPE" speedFactor="0.92" vaporized="">
        <emissions CO_abs="793.523799" CO2_abs="47566.253256" HC_abs="4.704156" PMx_abs="0.798726" NOx_abs="19.219220" fuel_abs="15171.530678" electricity_abs="0"/>
    </tripinfo>
    <tripinfo id="car.2" depart="10.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="23.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="11.23" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.94" rerouteNo="0" devices="tripinfo_car.2 routing_car.2 emissions_car.2" vType="DEFAULT_VEHTYPE" speedFactor="0.88" vaporized="">
        <emissions CO_abs="842.016519" CO2_abs="46275.161500" HC_abs="4.880721" PMx_abs="0.791225" NOx_abs="18.781561" fuel_abs="14759.759272" electricity_abs="0"/>
    </tripinfo>
    <tripinfo id="car.3" depart="15.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="28.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="12.04" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="2.96" rerouteNo="0" devices="tripinfo_car.3 routing_car.3 emissions_car.3" vType="DEFAULT_VEHTYPE" speedFactor="0.88" vaporized="">
        <emissions CO_abs="873.869099" CO2_abs="49597.399703" HC_abs="5.111205" PMx_abs="0.826996" NOx_abs="20.008572" fuel_abs="15819.411785" electricity_abs="0"/>
    </tripinfo>
    <tripinfo id="car.4" depart="20.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="33.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="13.67" duration="13.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.81" rerouteNo="0" devices="tripinfo_car.4 routing_car.4 emissions_car.4" vType="DEFAULT_VEHTYPE" speedFactor="0.98" vaporized="">
        <emissions CO_abs="1058.470504" CO2_abs="56071.275933" HC_abs="6.139645" PMx_abs="1.049035" NOx_abs="23.406094" fuel_abs="17884.211148" electricity_abs="0"/>
    </tripinfo>
    <tripinfo id="car.5" depart="25.00" departLane="A0B0_1" departPos="5.10" departSpeed="0.00" departDelay="0.00" arrival="37.00" arrivalLane="B0C0_1" arrivalPos="60.00" arrivalSpeed="13.02" duration="12.00" routeLength="115.00" waitingTime="0.00" waitingCount="0" stopTime="0.00" timeLoss="3.70" rerouteNo="0" devices="tripinfo_car.5 routing_car.5 emissions_car.5" vType="DEFAULT_VEHTYPE" speedFactor="1.01" vaporized="">
        <emissions CO_abs="958.336835" CO2_abs="51707.239467" HC_abs="5.547225" PMx_abs="0.937368" NOx_abs="21.261465" fuel_abs="16492.306461" electricity_abs="0"/>
    </tripinfo>
</tripinfos>
