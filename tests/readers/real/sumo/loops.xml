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

<detector xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/det_e1_file.xsd">
    <interval begin="0.00" end="10.00" id="first" nVehContrib="1" flow="360.00" occupancy="4.52" speed="11.06" harmonicMeanSpeed="11.06" length="5.00" nVehEntered="1"/>
    <interval begin="0.00" end="10.00" id="second" nVehContrib="0" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00" length="-1.00" nVehEntered="0"/>
    <interval begin="10.00" end="20.00" id="first" nVehContrib="2" flow="720.00" occupancy="9.72" speed="10.36" harmonicMeanSpeed="10.29" length="5.00" nVehEntered="2"/>
    <interval begin="10.00" end="20.00" id="second" nVehContrib="2" flow="720.00" occupancy="8.12" speed="12.35" harmonicMeanSpeed="12.31" length="5.00" nVehEntered="2"/>
    <interval begin="20.00" end="30.00" id="first" nVehContrib="2" flow="720.00" occupancy="9.82" speed="10.18" harmonicMeanSpeed="10.18" length="5.00" nVehEntered="2"/>
    <interval begin="20.00" end="30.00" id="second" nVehContrib="2" flow="720.00" occupancy="8.31" speed="12.03" harmonicMeanSpeed="12.03" length="5.00" nVehEntered="2"/>
    <interval begin="30.00" end="40.00" id="first" nVehContrib="1" flow="360.00" occupancy="4.86" speed="10.29" harmonicMeanSpeed="10.29" length="5.00" nVehEntered="1"/>
    <interval begin="30.00" end="40.00" id="second" nVehContrib="2" flow="720.00" occupancy="7.70" speed="12.99" harmonicMeanSpeed="12.98" length="5.00" nVehEntered="2"/>
    <interval begin="40.00" end="50.00" id="first" nVehContrib="0" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00" length="-1.00" nVehEntered="0"/>
    <interval begin="40.00" end="50.00" id="second" nVehContrib="0" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00" length="-1.00" nVehEntered="0"/>
    <interval begin="50.00" end="60.00" id="first" nVehContrib="0" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00" length="-1.00" nVehEntered="0"/>
    <interval begin="50.00" end="60.00" id="second" nVehContrib="0" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00" length="-1.00" nVehEntered="0"/>
</detector>
