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

<statistics xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/statistic_file.xsd">
    <vehicles loaded="6" inserted="6" running="0" waiting="0"/>
    <teleports total="0" jam="0" yield="0" wrongLane="0"/>
    <safety collisions="0" emergencyStops="0"/>
    <persons loaded="1" running="0" jammed="0"/>
    <vehicleTripStatistics count="6" routeLength="115.00" speed="9.09" duration="12.67" waitingTime="0.00" timeLoss="3.28" departDelay="0.00" departDelayWaiting="-1.00" totalTravelTime="76.00" totalDepartDelay="0.00"/>
    <pedestrianStatistics number="1" routeLength="10.00" duration="8.00" timeLoss="0.91"/>
    <rideStatistics number="0"/>
    <transportStatistics number="0"/>
</statistics>
