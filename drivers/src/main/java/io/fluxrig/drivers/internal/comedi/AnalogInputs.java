package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A rig's analog inputs, fitted to a card.
 *
 * @param scans where their samples come from
 * @param described each as the board declares it
 * @param doubts what the user should know of them
 */
record AnalogInputs(Scans scans, List<BoardInfo.Input> described, List<String> doubts) {
    /** Checks the settings against the card, and reserves its inputs, so that no second rig can use it. */
    static AnalogInputs open(Card card, ComediSettings.Inputs wanted, double periodS) {
        Subdevice from =
                card.first(Subdevice.ANALOG_IN).orElseThrow(() -> card.misfit("board.device", "has no analog inputs"));
        List<Integer> chanspecs = chanspecs(card, from, wanted);
        boolean stream = Objects.requireNonNullElse(wanted.stream(), card.streams(from));
        if (stream && !card.streams(from)) {
            throw card.misfit("board.stream", "cannot stream; set it to false");
        }
        card.lock(from);
        List<String> doubts = new ArrayList<>();
        Scans scans;
        if (stream) {
            ScanCommand command = ScanCommand.negotiate(card, from, chanspecs, periodS, wanted.convertS());
            long convertNs = command.tellsSkew() ? command.convertNs() : Math.round(wanted.convertS() * 1e9);
            if (!command.tellsSkew() && convertNs == 0 && chanspecs.size() > 1) {
                doubts.add(card.name() + " does not tell the time between its conversions, so they are taken as"
                        + " simultaneous; if it is multiplexed, give board.convert_time from its data sheet");
            } else if (convertNs * chanspecs.size() > command.periodNs()) {
                throw card.misfit("board.convert_time", "would need more than a period for its inputs");
            }
            scans = StreamedScans.open(card, from, command, chanspecs.size(), convertNs);
        } else {
            scans = PolledScans.open(card, from, chanspecs, periodS, wanted.convertS());
        }
        if (scans.timing().burst() > 1) {
            doubts.add(card.name() + " hands over " + scans.timing().burst() + " scans at a time, so the outputs cannot"
                    + " answer each; choose a longer loop.period, or board.stream = false");
        }
        List<BoardInfo.Input> described = new ArrayList<>();
        for (int channel : wanted.channels()) {
            double skewS = (double) (described.size() * scans.timing().convertNs()) / 1e9;
            described.add(new BoardInfo.Input("ai" + channel, 0, card.highestCount(from, channel), skewS));
        }
        return new AnalogInputs(scans, described, doubts);
    }

    private static List<Integer> chanspecs(Card card, Subdevice from, ComediSettings.Inputs wanted) {
        String reference =
                Objects.requireNonNullElse(wanted.reference(), from.references().get(0));
        if (!from.references().contains(reference)) {
            throw card.misfit(
                    "board.reference",
                    "has no \"" + reference + "\" inputs; it has " + String.join(", ", from.references()));
        }
        List<Integer> chanspecs = new ArrayList<>();
        for (int channel : wanted.channels()) {
            card.requireChannel(from, channel, "board.inputs", "analog input");
            int bits = card.bits(from, channel);
            if (bits == Integer.SIZE) {
                throw card.misfit("board.device", "has inputs of 32 bits, and at most 31 can be used");
            } else if (wanted.bits() != ComediSettings.NONE && wanted.bits() != bits) {
                throw card.misfit(
                        "board.adc_bits",
                        "has inputs of " + bits + " bits, not " + wanted.bits()
                                + "; change it, and each channel's gain and offset with it");
            }
            Card.Range range = card.range(from, channel, wanted.span(), "board.adc_min and adc_max");
            chanspecs.add(Instruction.chanspec(channel, range.index(), ComediSettings.REFERENCES.indexOf(reference)));
        }
        return chanspecs;
    }
}
