package io.fluxrig.core.result;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.SpikeFilter;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Finds the shaft's sensors that an estimator does not use. Each is the reference for the estimate of its name. */
final class References {
    private static final List<String> SENSED = List.of("speed", "angle", "torque");

    private References() {}

    /** By estimate, what reads its sensor from each row in turn. */
    static Map<String, ToDoubleFunction<double[]>> of(Cycle cycle) {
        Map<String, ToDoubleFunction<double[]>> found = new LinkedHashMap<>();
        for (String name : unused(cycle)) {
            int sensor = Column.indexOf(cycle.columns(), Wiring.MEASURED + name);
            if (sensor >= 0) {
                found.put(name, row -> row[sensor]);
            }
        }
        return found;
    }

    private static List<String> unused(Cycle cycle) {
        return SENSED.stream()
                .filter(name -> cycle.wiring().inputs().stream()
                        .noneMatch(input -> input.name().equals(name)))
                .toList();
    }

    /** The same with a capture's columns, which need not be channels of the rig. */
    static Map<String, ToDoubleFunction<double[]>> of(Rig rig, BoardInfo board, Cycle cycle) {
        Map<String, ToDoubleFunction<double[]>> found = of(cycle);
        for (String name : unused(cycle)) {
            int input = captured(board, name);
            if (input >= 0 && !found.containsKey(name)) {
                int raw = Column.withRole(cycle.columns(), Column.Role.RAW)[input];
                found.put(name, name.equals("speed") ? speed(rig, board, raw) : row -> row[raw]);
            }
        }
        return found;
    }

    /** A sensor's place among a capture's columns, or −1. In an exported run the plain name is an estimate. */
    private static int captured(BoardInfo board, String name) {
        List<String> columns = board.kind() == BoardInfo.Kind.CAPTURE
                ? board.inputs().stream().map(BoardInfo.Input::name).toList()
                : List.of();
        boolean prefixed = columns.contains(Wiring.MEASURED + name) || columns.contains("doubt");
        return columns.indexOf(prefixed ? Wiring.MEASURED + name : name);
    }

    /** A speed as the loop would take it: calibrated, and without its wild samples. */
    private static ToDoubleFunction<double[]> speed(Rig rig, BoardInfo board, int raw) {
        Channel channel = Wiring.sensors(rig, board).stream()
                .filter(c -> c.signal().name().equals("speed"))
                .findFirst()
                .orElseThrow();
        SpikeFilter spikes = new SpikeFilter(0);
        return row -> {
            double value = channel.gain() * (row[raw] - channel.offset());
            return spikes.rejects(value) ? Double.NaN : value;
        };
    }
}
