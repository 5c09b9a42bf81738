<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-19 01:52:32 by Eclipse SUMO sumo Version 1.15.0
<configuration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/sumoConfiguration.xsd">

    <input>
        <net-file value="road.xml"/>
        <route-files value="demand.xml"/>
    </input>

    <output>
        <fcd-output value="positions.xml"/>
    </output>

    <time>
        <end value="8"/>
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

<fcd-export xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/fcd_file.xsd">
    <timestep time="0.00">
        <vehicle id="car.0" x="5.10" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="0.00" pos="5.10" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="40.00" y="-4.80" angle="90.00" speed="0.00" pos="40.00" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="1.00">
        <vehicle id="car.0" x="6.54" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="1.44" pos="6.54" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="41.29" y="-4.80" angle="90.00" speed="1.29" pos="41.29" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="2.00">
        <vehicle id="car.0" x="9.35" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="2.81" pos="9.35" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="42.42" y="-4.80" angle="90.00" speed="1.13" pos="42.42" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="3.00">
        <vehicle id="car.0" x="14.32" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="4.98" pos="14.32" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="43.63" y="-4.80" angle="90.00" speed="1.21" pos="43.63" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="4.00">
        <vehicle id="car.0" x="21.63" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="7.30" pos="21.63" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="44.78" y="-4.80" angle="90.00" speed="1.15" pos="44.78" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="5.00">
        <vehicle id="car.0" x="30.46" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="8.84" pos="30.46" lane="A0B0_1" slope="0.00"/>
        <vehicle id="car.1" x="5.10" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="0.00" pos="5.10" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="46.19" y="-4.80" angle="90.00" speed="1.41" pos="46.19" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="6.00">
        <vehicle id="car.0" x="41.82" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="11.35" pos="41.82" lane="A0B0_1" slope="0.00"/>
        <vehicle id="car.1" x="7.65" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="2.55" pos="7.65" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="47.56" y="-4.80" angle="90.00" speed="1.37" pos="47.56" edge="A0B0" slope="0.00"/>
    </timestep>
    <timestep time="7.00">
        <vehicle id="car.0" x="54.44" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="12.62" pos="54.44" lane="A0B0_1" slope="0.00"/>
        <vehicle id="car.1" x="12.65" y="-1.60" angle="90.00" type="DEFAULT_VEHTYPE" speed="5.01" pos="12.65" lane="A0B0_1" slope="0.00"/>
        <person id="walker" x="48.89" y="-4.80" angle="90.00" speed="1.33" pos="48.89" edge="A0B0" slope="0.00"/>
    </timestep>
</fcd-export>
