package io.fluxrig.core.internal.boards;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.BoardType;
import io.fluxrig.core.board.DacKeys;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.iio.IioBoard;
import io.fluxrig.drivers.iio.IioSettings;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** The keys of an IIO converter. */
public final class IioType implements BoardType {
    private static final int IIOD_PORT = 30431;
    // How long a block lasts by default, s.
    private static final double TCP_BLOCK = 1e-3;
    private static final double SERIAL_BLOCK = 20e-3;

    @Override
    public String name() {
        return "iio";
    }

    @Override
    public BoardFactory read(Context context) {
        context.requirePeriod();
        Section keys = context.root().table("board");
        boolean serial = keys.has("port");
        if (serial && keys.has("host")) {
            keys.error("host", "give either a host or a serial port, not both");
        }
        IioSettings.Address address = serial
                ? new IioSettings.Serial(keys.file("port", context.folder()), keys.integer("baud", 1200, 100_000_000))
                : new IioSettings.Tcp(keys.text("host"), keys.integer("tcp_port", 1, 65535, IIOD_PORT));
        Section given = keys.table("attributes");
        Map<String, String> attributes = new LinkedHashMap<>();
        given.keys().forEach(name -> attributes.put(name, given.text(name)));
        int usualBlock = (int) Math.max(1, Math.round((serial ? SERIAL_BLOCK : TCP_BLOCK) / context.period()));
        IioSettings settings = new IioSettings(
                address,
                keys.text("adc"),
                readInputs(keys),
                keys.text("trigger", ""),
                attributes,
                context.period(),
                keys.integer("block", 1, 1 << 16, usualBlock),
                keys.number("timeout", Dimension.TIME, Range.between(0.1, 60), Math.max(1, 3 * context.period())),
                keys.has("dac") ? readDacs(keys) : List.of(),
                keys.tables("lines").stream().map(IioType::readLine).toList(),
                keys.number("watchdog", Dimension.TIME, Range.between(0.01, 60), IioSettings.USUAL_WATCHDOG_S));
        if (settings.block() * settings.periodS() > settings.timeoutS() / 2) {
            keys.error("block", "a block must last no longer than half of board.timeout");
        }
        LineKeys.check(context.root(), settings.lines().size());
        return () -> IioBoard.open(settings);
    }

    private static List<Integer> readInputs(Section keys) {
        Range whole =
                new Range(value -> value >= 0 && value < 1 << 16 && value == Math.rint(value), "a scan index, from 0");
        List<Integer> inputs = Arrays.stream(keys.numbers("inputs", Dimension.NONE, whole))
                .mapToObj(v -> (int) v)
                .toList();
        if (Set.copyOf(inputs).size() < inputs.size()) {
            keys.error("inputs", "lists a scan index twice");
        }
        return inputs;
    }

    private static List<IioSettings.Dac> readDacs(Section keys) {
        String device = keys.text("dac");
        // The server does not tell a DAC's range, and a guess would put out wrong voltages.
        for (String key : List.of("dac_bits", "dac_min", "dac_max")) {
            if (!keys.has(key)) {
                keys.error(key, "missing; an IIO DAC needs dac_bits, dac_min and dac_max from its data sheet");
            }
        }
        List<BoardInfo.Dac> ranges = DacKeys.read(keys);
        boolean signed = keys.flag("dac_signed", false);
        return IntStream.range(0, ranges.size())
                .mapToObj(k -> new IioSettings.Dac(
                        device,
                        "voltage" + k,
                        ranges.get(k),
                        signed ? -(ranges.get(k).highestCode() + 1) / 2 : 0))
                .toList();
    }

    private static IioSettings.Line readLine(Section keys) {
        int most = 1 << 24;
        return new IioSettings.Line(
                keys.text("device"),
                keys.text("channel"),
                keys.integer("low", -most, most, 0),
                keys.integer("high", -most, most, 1));
    }
}
