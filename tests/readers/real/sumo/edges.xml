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

<meandata xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/meandata_file.xsd">
    <interval begin="0.00" end="20.00" id="roads">
        <edge id="A0B0" sampledSeconds="26.59" traveltime="8.26" overlapTraveltime="8.69" density="22.16" laneDensity="11.08" occupancy="5.41" waitingTime="0.00" timeLoss="10.86" speed="7.48" speedRelative="0.54" departed="4" arrived="0" entered="0" left="3" laneChangedFrom="0" laneChangedTo="0"/>
        <edge id="B0C0" sampledSeconds="12.35" traveltime="4.94" overlapTraveltime="5.35" density="10.29" laneDensity="5.14" occupancy="2.37" waitingTime="0.00" timeLoss="0.65" speed="12.15" speedRelative="0.87" departed="0" arrived="2" entered="3" left="0" laneChangedFrom="0" laneChangedTo="0"/>
    </interval>
    <interval begin="20.00" end="40.00" id="roads">
        <edge id="A0B0" sampledSeconds="19.31" traveltime="7.47" overlapTraveltime="7.82" density="16.10" laneDensity="8.05" occupancy="3.90" waitingTime="0.00" timeLoss="7.35" speed="8.31" speedRelative="0.60" departed="2" arrived="0" entered="0" left="3" laneChangedFrom="0" laneChangedTo="0"/>
        <edge id="B0C0" sampledSeconds="18.93" traveltime="4.82" overlapTraveltime="5.22" density="15.78" laneDensity="7.89" occupancy="3.69" waitingTime="0.00" timeLoss="0.90" speed="12.44" speedRelative="0.90" departed="0" arrived="4" entered="3" left="0" laneChangedFrom="0" laneChangedTo="0"/>
    </interval>
    <interval begin="40.00" end="60.00" id="roads"/>
</meandata>
