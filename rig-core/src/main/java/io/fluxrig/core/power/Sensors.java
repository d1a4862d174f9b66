package io.fluxrig.core.power;

import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hipparchus.complex.Complex;
import org.jspecify.annotations.Nullable;

/**
 * What a row says of the terminals and the shaft. It copies that into <i>tracks</i>: one for each sensor, three for the
 * voltage that a bridge loses if the voltages are its commands, and then the speed, the torque and the flags.
 */
final class Sensors {
    /** The bits of the flags' track. */
    static final int MISSING = 1;

    static final int CLIPPED = 2;
    static final int SHAFT_UNKNOWN = 4;
    static final int LOSS_UNKNOWN = 8;

    /** A filter is undone only where it passes this much, since noise grows by as much as the signal. */
    static final double LEAST_GAIN = 0.5;

    private record Sensor(String name, int column, AnalogFilter filter, double skewS, boolean held) {}

    /** How many tracks are currents and voltages. */
    final int electrical;

    final int speedTrack;
    final int torqueTrack;
    final int flagsTrack;

    /** Each phase as weights of the electrical tracks; empty if the sensors do not give them. */
    final double[][] currents;

    final double[][] voltages;

    /** False if no rig file says what stands before the converters. */
    final boolean described;

    /** True if the voltages are a bridge's commands, each held for a period. */
    final boolean commanded;

    final boolean hasShaft;
    final boolean speedEstimated;
    final boolean torqueEstimated;

    private final List<Sensor> sensors = new ArrayList<>();
    private final double periodS;
    private final double friction;
    private final int speed;
    private final int torque;
    private final int valid;
    private final int clipped;
    private final int lostVoltage;
    private final int lostVoltageValid;
    private int clipMask;

    Sensors(List<Column> columns, List<Channel> channels, @Nullable Rig rig, double periodS) {
        this.periodS = periodS;
        described = rig != null;
        Set<String> inChannels = channels.stream().map(c -> c.signal().name()).collect(Collectors.toSet());
        Set<String> inRow = columns.stream().map(Column::name).collect(Collectors.toSet());
        List<Map<String, Double>> ofCurrents = phases("i", inChannels, inRow);
        List<Map<String, Double>> ofVoltages = phases("u", inChannels, inRow);
        commanded = !ofVoltages.isEmpty() && rig != null && rig.voltagesHeld();
        Set<String> names = new TreeSet<>();
        Stream.concat(ofCurrents.stream(), ofVoltages.stream()).forEach(sum -> names.addAll(sum.keySet()));
        for (String name : names) {
            Optional<Channel> channel = channels.stream()
                    .filter(c -> c.signal().name().equals(name))
                    .findFirst();
            clipMask |= channel.map(c -> 1 << channels.indexOf(c)).orElse(0);
            sensors.add(new Sensor(
                    name,
                    Column.require(columns, name),
                    channel.map(Channel::filter).orElse(AnalogFilter.NONE),
                    channel.map(Channel::skew).orElse(0.0),
                    commanded && name.startsWith("u")));
        }
        valid = Column.indexOf(columns, "valid");
        clipped = Column.indexOf(columns, "clipped");
        lostVoltageValid = Column.indexOf(columns, "lost_voltage_valid");
        boolean followsLoss = commanded && !ofCurrents.isEmpty() && lostVoltageValid >= 0;
        lostVoltage = followsLoss ? Column.indexOf(columns, "lost_voltage") : -1;
        electrical = sensors.size() + (lostVoltage < 0 ? 0 : 3);
        speedTrack = electrical;
        torqueTrack = electrical + 1;
        flagsTrack = electrical + 2;
        currents = ofCurrents.stream().map(this::weights).toArray(double[][]::new);
        voltages = ofVoltages.stream().map(this::weights).toArray(double[][]::new);
        for (int phase = 0; phase < 3 && lostVoltage >= 0; phase++) {
            voltages[phase][sensors.size() + phase] = -1;
        }
        speed = sensorOrEstimate(columns, "speed");
        torque = sensorOrEstimate(columns, "torque");
        speedEstimated = speed >= 0 && columns.get(speed).role() == Column.Role.ESTIMATE;
        torqueEstimated = torque >= 0 && columns.get(torque).role() == Column.Role.ESTIMATE;
        hasShaft = speed >= 0 && torque >= 0;
        friction = torqueEstimated
                        && rig != null
                        && rig.setting("machine.friction").orElse(0) instanceof Number given
                ? given.doubleValue()
                : 0;
    }

    /** From the channels if they are enough, since the row's other phases only follow from them. */
    private static List<Map<String, Double>> phases(String kind, Set<String> inChannels, Set<String> inRow) {
        return Stream.of(inChannels, inRow)
                .map(known -> Stream.of("a", "b", "c")
                        .map(phase -> ThreePhase.weights(kind + phase, known))
                        .toList())
                .filter(sums -> sums.stream().noneMatch(Map::isEmpty))
                .findFirst()
                .orElse(List.of());
    }

    private double[] weights(Map<String, Double> sum) {
        double[] weights = new double[electrical];
        Arrays.setAll(
                weights,
                k -> k < sensors.size() ? sum.getOrDefault(sensors.get(k).name(), 0.0) : 0);
        return weights;
    }

    private static int sensorOrEstimate(List<Column> columns, String name) {
        int measured = Column.indexOf(columns, Wiring.MEASURED + name);
        return measured >= 0 ? measured : Column.indexOf(columns, name);
    }

    /** True if an estimate of what the bridge loses is taken off the voltages. */
    boolean followsLoss() {
        return lostVoltage >= 0;
    }

    /** That loss in one phase, as weights of the electrical tracks. */
    double[] loss(int phase) {
        double[] weights = new double[electrical];
        weights[sensors.size() + phase] = 1;
        return weights;
    }

    /** Puts a row into the tracks, at an index. */
    void read(double[] row, double[][] tracks, int at) {
        int flags = clipped >= 0 && ((int) row[clipped] & clipMask) != 0 ? CLIPPED : 0;
        for (int k = 0; k < sensors.size(); k++) {
            double value = row[sensors.get(k).column()];
            tracks[k][at] = Double.isFinite(value) ? value : Double.NaN;
            flags |= Double.isFinite(value) ? 0 : MISSING;
        }
        boolean lossKnown = lostVoltage >= 0 && row[lostVoltageValid] == 1;
        for (int phase = 0; phase < 3 && lostVoltage >= 0; phase++) {
            double current = 0;
            for (int k = 0; k < sensors.size(); k++) {
                current += currents[phase][k] == 0 ? 0 : currents[phase][k] * tracks[k][at];
            }
            tracks[sensors.size() + phase][at] =
                    Double.isFinite(row[lostVoltage]) ? row[lostVoltage] * Math.signum(current) : 0;
        }
        boolean doubted = valid >= 0 && row[valid] != 1;
        double shaftSpeed = speed < 0 || (speedEstimated && doubted) ? Double.NaN : row[speed];
        double shaftTorque = torque < 0 || (torqueEstimated && doubted) ? Double.NaN : row[torque];
        tracks[speedTrack][at] = shaftSpeed;
        tracks[torqueTrack][at] = friction == 0 ? shaftTorque : shaftTorque - friction * shaftSpeed;
        // A lost sample says nothing against the estimate.
        if ((flags & MISSING) == 0) {
            flags |= commanded && !lossKnown ? LOSS_UNKNOWN : 0;
            flags |= doubted && (speedEstimated || torqueEstimated) ? SHAFT_UNKNOWN : 0;
        }
        tracks[flagsTrack][at] = flags;
    }

    /** What a track's phasor at {@code step} radians a sample is multiplied by to give that at the terminals. */
    Complex correction(int track, double step) {
        if (track >= sensors.size()) {
            return Complex.ONE;
        }
        Sensor sensor = sensors.get(track);
        Complex response = sensor.filter().response(step / periodS);
        Complex undone = response.reciprocal().multiply(response.norm() < LEAST_GAIN ? response.norm() : 1);
        // A held value acts half a period after its sample, and its staircase has a smaller fundamental.
        double late = step * (sensor.skewS() / periodS + (sensor.held() ? 0.5 : 0));
        double gain = sensor.held() ? Math.sin(step / 2) / (step / 2) : 1;
        return undone.multiply(new Complex(gain * Math.cos(late), -gain * Math.sin(late)));
    }

    /** The least that any sensor's filter passes at a frequency. */
    double gain(double hertz) {
        return sensors.stream()
                .mapToDouble(s -> s.filter().response(2 * Math.PI * hertz).norm())
                .min()
                .orElse(1);
    }

    /** The lowest cut-off of any sensor's filter, Hz; infinite without filters. */
    double cutoff() {
        return sensors.stream().mapToDouble(s -> s.filter().cutoff()).min().orElse(Double.POSITIVE_INFINITY);
    }
}
