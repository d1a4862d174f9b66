package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.drivers.internal.comedi.ComediSettings.Span;
import java.io.File;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * What a card offers a rig.
 *
 * @param model as its driver names it
 * @param driver the kernel's module
 * @param busy true if another program has its inputs
 * @param streams true if its own timer can pace the inputs
 * @param references what its inputs can be measured against
 * @param uncorrected true if {@link #UNCORRECTED} holds for it
 */
public record CardDescription(
        String model,
        String driver,
        boolean busy,
        Optional<Converter> inputs,
        boolean streams,
        List<String> references,
        Optional<Converter> dacs,
        List<Port> lines,
        List<Counter> counters,
        boolean uncorrected) {
    /** Said of a card that leaves its calibration to software. */
    public static final String UNCORRECTED =
            "gives and takes uncorrected counts, so its ranges are only nominal until rig calibrate has measured them";

    /** A card's own device file. Those of its subdevices go on with {@code _subd}. */
    private static final Pattern DEVICE = Pattern.compile("comedi\\d+");

    /** The analog inputs or the DACs, as their first channel is. */
    public record Converter(int channels, int bits, List<Span> ranges) {}

    /** A subdevice with digital outputs. */
    public record Port(int subdevice, int lines) {}

    /** A quadrature counter, which counts so many edges for each line of an encoder. */
    public record Counter(int bits, int countsPerLine) {}

    /** The cards in a folder such as {@code /dev}. It needs no library. */
    public static List<Path> list(Path folder) {
        return Arrays.stream(Objects.requireNonNullElse(folder.toFile().listFiles(), new File[0]))
                .filter(file -> DEVICE.matcher(file.getName()).matches())
                .sorted(Comparator.comparingInt((File file) -> file.getName().length())
                        .thenComparing(File::getName))
                .map(File::toPath)
                .toList();
    }

    /**
     * Asks a card, which drives nothing and does not disturb a rig that runs on it.
     *
     * @throws DeviceException if it cannot be opened
     */
    public static CardDescription of(Path device) {
        try (Card card = Card.open(device)) {
            Optional<Subdevice> in = card.first(Subdevice.ANALOG_IN);
            Optional<Subdevice> out = card.first(Subdevice.ANALOG_OUT);
            return new CardDescription(
                    card.model,
                    card.driver,
                    in.filter(one -> one.has(Subdevice.BUSY_OR_LOCKED)).isPresent(),
                    in.map(one -> converter(card, one)),
                    in.filter(card::streams).isPresent(),
                    in.map(Subdevice::references).orElse(List.of()),
                    out.map(one -> converter(card, one)),
                    card.subdevices.stream()
                            .filter(Subdevice::drivesLines)
                            .map(one -> new Port(one.index(), one.channels()))
                            .toList(),
                    Counters.of(card).stream()
                            .map(unit -> new Counter(unit.bits(), unit.countsPerLine()))
                            .toList(),
                    card.uncorrected());
        }
    }

    private static Converter converter(Card card, Subdevice subdevice) {
        return new Converter(
                subdevice.channels(),
                card.bits(subdevice, 0),
                card.ranges(subdevice, 0).stream().map(Card.Range::span).toList());
    }
}
