package io.fluxrig.core.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import org.junit.jupiter.api.Test;

class LoadSetpointTest {
    private static void assertLoad(SimulatedRig rig, double load) {
        rig.run(0.003);
        assertThat(rig.value("true_load_torque")).isEqualTo(load);
        assertThat(rig.value("load_setpoint")).isEqualTo(load);
    }

    @Test
    void itBrakesTheBenchAtOnceAndHandsItBack() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited("two-pole-inverter"));
        rig.run(1);
        assertLoad(rig, 1);
        rig.operator.set("load", 4);
        assertLoad(rig, 4);
        rig.operator.trip(Trip.STALE_INPUT, 1);
        assertLoad(rig, 4);
        rig.operator.set(rig.operator.indexOf("load"), Double.NaN);
        assertLoad(rig, 1);
    }

    @Test
    void itsOwnProfileReplacesTheBenchs() {
        SimulatedRig rig = new SimulatedRig(
                Rigs.edited("two-pole-inverter", "[setpoints.load]", "[setpoints.load]\nvalue = [[1, 0], [1, 2]]"));
        rig.run(0.9);
        assertLoad(rig, 0);
        rig.run(0.1);
        assertLoad(rig, 2);
    }

    @Test
    void aRigWithoutItIsToldHowToAddIt() {
        assertThatThrownBy(() -> new SimulatedRig(Rigs.edited("two-pole")).operator.set("load", 1))
                .hasMessageContaining("[setpoints.load]");
    }
}
