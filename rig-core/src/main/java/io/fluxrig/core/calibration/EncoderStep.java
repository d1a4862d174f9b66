package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.Measured;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.ChannelSetting;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.internal.Trig;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hipparchus.stat.descriptive.StreamingStatistics;
import org.tomlj.Toml;

/**
 * Compares an encoder with a permanent-magnet machine's sensorless angle. That checks its direction and counts per turn,
 * and gives the magnet's angle at its index. Whatever makes the estimate lag cancels between the two directions.
 */
final class EncoderStep {
    private static final double SECONDS = 0.5;
    private static final int MOST_READINGS = 20;

    /** The motor runs at this share of its top speed, and has arrived within the second share of that. */
    private static final double SPEED_SHARE = 0.6;

    private static final double ARRIVED = 0.05;

    /** The least that the shaft must turn in a direction with a valid estimate, in turns. */
    private static final double LEAST_TURNS = 2;

    /** A valid sensorless angle may be off by this, in electrical rad. */
    private static final double ESTIMATE_ERROR = 0.05;

    /** A speed that changes fast puts the sum of the encoder's speeds this share off its count. */
    private static final double SCALE_ERROR = 0.002;

    private final StepContext context;
    private final Rig sensorless;
    private final ChannelSetting channel;
    private final Encoder encoder;
    private final int polePairs;

    /** What the samples in one direction show. Angles are electrical rad. */
    private static final class Direction {
        final StreamingStatistics offsets = new StreamingStatistics();
        final StreamingStatistics uncertainties = new StreamingStatistics();
        double first = Double.NaN;
        double estimatedTravel;
        double countedTravel;
        int stretches;
    }

    private final Direction forward = new Direction();
    private final Direction backward = new Direction();
    private double indexCounts = Double.NaN;

    /** Takes the rig with its {@link #overrides}. */
    EncoderStep(StepContext context, Rig sensorless) {
        this.context = context;
        this.sensorless = sensorless;
        channel = channel(context.rig);
        encoder = Objects.requireNonNull(channel.encoder());
        polePairs = (int) context.number("machine.pole_pairs");
    }

    private static ChannelSetting channel(Rig rig) {
        return rig.channels().stream()
                .filter(c -> c.encoder() != null && rig.machine().name().equals("pmsm"))
                .findFirst()
                .orElseThrow(
                        () -> new BadInputException(
                                rig.name()
                                        + ": this step is for a pmsm whose channels.speed has counts_per_turn; no other encoder has an offset"));
    }

    /** The keys that make the rig run without its encoder. */
    static Map<String, Object> overrides(StepContext context) {
        channel(context.rig);
        boolean withLoad = Objects.requireNonNull(
                        Toml.parse(context.rig.resolved()).getArrayOrEmpty("estimator.estimate"))
                .toList()
                .contains("load_torque");
        String list = Stream.of("speed", "angle", "load_torque")
                .limit(withLoad ? 3 : 2)
                .collect(Collectors.joining("', '", "estimate = ['", "']"));
        return Map.of("estimator.estimate", Toml.parse(list).getArrayOrEmpty("estimate"));
    }

    /** Runs the motor both ways. */
    void live(Station station) {
        BoardInfo board = station.board();
        Setpoint speed = station.cycle().setpoints().stream()
                .filter(setpoint -> setpoint.signal().name().equals("speed"))
                .findFirst()
                .orElseThrow(() -> new BadInputException(
                        "this rig has no speed set-point, so give a run or a capture of the turning motor as INPUT"));
        if (board.kind() == BoardInfo.Kind.REAL && !context.setup.start()) {
            throw new BadInputException("this step runs the motor both ways; add --start to let it");
        }
        for (double target : List.of(SPEED_SHARE * speed.highest(), SPEED_SHARE * speed.lowest())) {
            context.progress.accept(
                    "Running the motor at " + TypedValues.brief(target) + " rad/s, without the encoder.");
            station.operator().set("speed", target);
            station.operator().start();
            double seconds =
                    Math.max(context.seconds(board, SECONDS), 4 * LEAST_TURNS * 2 * Math.PI / Math.abs(target));
            boolean arrived = false;
            for (int k = 0; k < MOST_READINGS && !arrived; k++) {
                arrived = take(station.take(0, seconds).untripped(), target);
            }
        }
        station.operator().stop();
        conclude();
    }

    void from(Block block) {
        take(block, Double.NaN);
        conclude();
    }

    /** Adds the valid samples near a speed, or at any speed for NaN. Returns true once that direction has enough. */
    private boolean take(Block block, double target) {
        Cycle cycle = new Cycle(sensorless, block.board());
        if (Column.indexOf(cycle.columns(), Encoder.SHAFT_ANGLE) < 0) {
            throw new BadInputException(
                    block.board().name() + " has no column counts; name it with --map counts=COLUMN");
        }
        int valid = Column.require(cycle.columns(), "valid");
        int angle = Column.require(cycle.columns(), "angle");
        int uncertainty = Column.require(cycle.columns(), "angle_uncertainty");
        int speed = Column.require(cycle.columns(), "speed");
        int counted = Column.require(cycle.columns(), "measured_speed");
        int shaft = Column.require(cycle.columns(), Encoder.SHAFT_ANGLE);
        int apart = Column.indexOf(cycle.columns(), Encoder.INDEX_COUNTS);
        double skew = cycle.wiring().channels().stream()
                .filter(c -> c.encoder() != null)
                .mapToDouble(c -> c.skew())
                .sum();
        double period = block.board().periodS();
        RawFrame frame = block.board().newFrame();
        frame.stored = true;
        double[] row = cycle.row();
        double lastAngle = Double.NaN;
        for (int n = 0; n < block.length(); n++) {
            for (int k = 0; k < frame.values.length; k++) {
                frame.values[k] = block.inputs()[k][n];
            }
            for (int k = 0; k < block.voltages().length; k++) {
                frame.voltages[k] = block.voltages()[k][n];
            }
            frame.counter = n;
            cycle.calibrate(frame);
            cycle.estimate();
            indexCounts = apart >= 0 && Double.isFinite(row[apart]) ? row[apart] : indexCounts;
            boolean usable =
                    row[valid] == 1 && Double.isFinite(row[counted]) && !(Math.abs(row[speed] / target - 1) > ARRIVED);
            Direction direction = row[speed] > 0 ? forward : backward;
            if (usable && Double.isNaN(lastAngle)) {
                direction.stretches++;
            } else if (usable) {
                direction.estimatedTravel += Trig.wrap(row[angle] - lastAngle);
                direction.countedTravel += polePairs * row[counted] * period;
            }
            lastAngle = usable ? row[angle] : Double.NaN;
            double offset = row[angle] - polePairs * (row[shaft] - row[counted] * skew);
            if (usable && Double.isFinite(offset)) {
                direction.first = Double.isNaN(direction.first) ? offset : direction.first;
                direction.offsets.addValue(direction.first + Trig.wrap(offset - direction.first));
                direction.uncertainties.addValue(row[uncertainty]);
            }
        }
        return enough(target > 0 ? forward : backward);
    }

    private boolean enough(Direction direction) {
        return Math.abs(direction.estimatedTravel) >= LEAST_TURNS * 2 * Math.PI * polePairs;
    }

    private void conclude() {
        List<Direction> seen = new ArrayList<>(List.of(forward, backward));
        seen.removeIf(direction -> !enough(direction));
        if (Math.abs(indexCounts - encoder.countsPerTurn()) > 4) {
            throw new BadInputException("the index pulses are " + Math.round(indexCounts)
                    + " counts apart, and channels.speed.counts_per_turn is " + encoder.countsPerTurn());
        } else if (seen.isEmpty()) {
            throw new BadInputException("the shaft did not make " + (int) LEAST_TURNS
                    + " turns with a valid estimate; check the rig without its encoder first");
        }
        seen.forEach(this::checkScale);
        if (!encoder.indexed()) {
            context.notes.add(
                    "the encoder's direction and counts per turn are right, but with no index_input its angle is forgotten at power-up, so there is no offset to save; each run finds its own");
            return;
        } else if (seen.stream().anyMatch(direction -> direction.offsets.getN() == 0)) {
            throw new BadInputException("no index pulse came; check its wire, and channels.speed.index_input");
        }
        Direction one = seen.get(0);
        double half = Trig.wrap(seen.get(seen.size() - 1).offsets.getMean() - one.offsets.getMean()) / 2;
        // Between the two directions' results any value is as likely. One direction alone has the estimate's own error.
        double spread = seen.size() == 2 ? Math.abs(half) / Math.sqrt(3) : one.uncertainties.getMean();
        if (seen.size() == 1) {
            context.notes.add("the motor turned one way only, so the offset has the sensorless angle's error");
        } else if (Math.abs(half) > ESTIMATE_ERROR) {
            throw new BadInputException("the offset differs by " + TypedValues.brief(Math.toDegrees(2 * Math.abs(half)))
                    + "° between the directions; check the coupling, and the delay of the sensors and of the encoder");
        }
        context.add(Calibration.ofEncoder(new Calibration.EncoderOffset(
                context.stamp(),
                Measured.of(Trig.wrap(one.offsets.getMean() + half), spread)
                        .widened(polePairs * encoder.resolution() / 2),
                (int) Math.copySign(encoder.countsPerTurn(), channel.gain()),
                polePairs)));
    }

    private void checkScale(Direction direction) {
        double ratio = direction.countedTravel / direction.estimatedTravel;
        // Each stretch has the estimate's error at both of its ends.
        double tolerance = SCALE_ERROR + 2 * ESTIMATE_ERROR * direction.stretches / Math.abs(direction.estimatedTravel);
        if (Math.abs(ratio) < 0.01) {
            throw new BadInputException(
                    "the encoder does not count while the motor turns; check its cable and its supply");
        } else if (ratio < 0) {
            throw new BadInputException(
                    "the encoder counts backwards; set channels.speed.polarity = " + (channel.gain() < 0 ? 1 : -1));
        } else if (Math.abs(ratio - 1) > tolerance) {
            throw new BadInputException("the encoder gives about " + Math.round(ratio * encoder.countsPerTurn())
                    + " counts a turn, and channels.speed.counts_per_turn is " + encoder.countsPerTurn()
                    + "; check that, machine.pole_pairs and the coupling");
        }
    }
}
