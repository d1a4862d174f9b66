package io.fluxrig.drivers.internal.comedi;

import com.sun.jna.Pointer;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.drivers.internal.comedi.ComediSettings.Span;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An open Comedi device, and what it says of itself. */
final class Card implements AutoCloseable {
    /** A card that is plugged in but has no device file, or one without a driver behind it. */
    private static final String NO_DRIVER = "rig devices lists the cards. If yours is missing, lspci -k shows whether"
            + " a module drives it; load that with modprobe, such as modprobe ni_pcimio";

    // comedi_range: double min, double max, unsigned unit
    private static final int RANGE_MAX = 8;
    private static final int RANGE_UNIT = 16;
    private static final int UNIT_VOLT = 0;

    /** Ranges that differ by less are the same, V. */
    private static final double SAME_VOLTS = 1e-4;

    final Path device;
    final long handle;
    final String model;
    final String driver;
    final List<Subdevice> subdevices;
    private boolean closed;

    /** One of a channel's ranges, with its number. */
    record Range(int index, Span span) {}

    private Card(Path device, long handle) {
        this.device = device;
        this.handle = handle;
        model = Libcomedi.comediGetBoardName(handle);
        driver = Libcomedi.comediGetDriverName(handle);
        subdevices = IntStream.range(0, Libcomedi.comediGetNSubdevices(handle))
                .mapToObj(k -> new Subdevice(
                        k,
                        Libcomedi.comediGetSubdeviceType(handle, k),
                        Libcomedi.comediGetSubdeviceFlags(handle, k),
                        Libcomedi.comediGetNChannels(handle, k)))
                .toList();
    }

    /** Opens a card, which disturbs no other program that uses it. */
    static Card open(Path device) {
        if (Files.notExists(device)) {
            throw refusal(device, Libcomedi.ENOENT);
        }
        Libcomedi.load(Libcomedi.name());
        long handle = Libcomedi.comediOpen(device.toString());
        if (handle == 0) {
            throw refusal(device, Libcomedi.comediErrno());
        }
        Card card = new Card(device, handle);
        if (card.subdevices.isEmpty()) {
            // Root may open a device that has no driver attached.
            card.close();
            throw refusal(device, Libcomedi.ENODEV);
        }
        return card;
    }

    private static DeviceException refusal(Path device, int error) {
        String why = switch (error) {
            case Libcomedi.ENOENT -> "no such device; " + NO_DRIVER;
            case Libcomedi.ENODEV -> "no card is attached to it; " + NO_DRIVER;
            case Libcomedi.EACCES ->
                "permission denied; join its group (Debian: adduser $USER iocard) and log in again";
            case Libcomedi.ENOTTY -> "it is not a Comedi device; rig devices lists those";
            default -> Libcomedi.comediStrerror(error);
        };
        return new DeviceException("cannot open " + device + ": " + why);
    }

    /** For people. */
    String name() {
        return model + " at " + device;
    }

    /** The first subdevice of a type that is wired to the connector. */
    Optional<Subdevice> first(int type) {
        return subdevices.stream()
                .filter(one -> one.type() == type && !one.has(Subdevice.INTERNAL))
                .findFirst();
    }

    /** True if the card's own timer can pace these inputs. */
    boolean streams(Subdevice inputs) {
        return inputs.has(Subdevice.CMD_READ) && Libcomedi.comediGetReadSubdevice(handle) == inputs.index();
    }

    /** True if the card leaves its calibration to software. */
    boolean uncorrected() {
        return subdevices.stream().anyMatch(one -> one.has(Subdevice.SOFT_CALIBRATED));
    }

    /** A channel's highest count, unsigned. */
    int highestCount(Subdevice subdevice, int channel) {
        return Libcomedi.comediGetMaxdata(handle, subdevice.index(), channel);
    }

    int bits(Subdevice subdevice, int channel) {
        return Integer.SIZE - Integer.numberOfLeadingZeros(highestCount(subdevice, channel));
    }

    /** A channel's ranges in volts. Of two that look alike, the later is that of an external reference, and is left out. */
    List<Range> ranges(Subdevice subdevice, int channel) {
        Map<Span, Range> ranges = new LinkedHashMap<>();
        for (int k = 0; k < Libcomedi.comediGetNRanges(handle, subdevice.index(), channel); k++) {
            long address = Libcomedi.comediGetRange(handle, subdevice.index(), channel, k);
            Pointer range = new Pointer(address);
            if (address != 0 && range.getInt(RANGE_UNIT) == UNIT_VOLT) {
                Span span = new Span(range.getDouble(0), range.getDouble(RANGE_MAX));
                ranges.putIfAbsent(span, new Range(k, span));
            }
        }
        return List.copyOf(ranges.values());
    }

    /** The range that is wanted, or the widest for null. {@code keys} names the setting in an error. */
    Range range(Subdevice subdevice, int channel, @Nullable Span wanted, String keys) {
        List<Range> ranges = ranges(subdevice, channel);
        return ranges.stream()
                .filter(range -> wanted == null
                        || (Math.abs(range.span().lowest() - wanted.lowest()) < SAME_VOLTS
                                && Math.abs(range.span().highest() - wanted.highest()) < SAME_VOLTS))
                .max(Comparator.comparingDouble(range -> range.span().width()))
                .orElseThrow(() -> misfit(
                        keys,
                        ranges.isEmpty()
                                ? "has no range in volts on channel " + channel
                                : "has no range of " + wanted + "; it has "
                                        + ranges.stream()
                                                .map(range -> range.span().toString())
                                                .collect(Collectors.joining(", "))));
    }

    /** Refuses a channel that a subdevice lacks. {@code what} is its kind, in the singular. */
    void requireChannel(Subdevice subdevice, int channel, String key, String what) {
        if (channel >= subdevice.channels()) {
            throw misfit(key, "has no " + what + " " + channel + "; it has 0 to " + (subdevice.channels() - 1));
        }
    }

    /** Keeps other programs from a subdevice until the card is closed. */
    void lock(Subdevice subdevice) {
        if (Libcomedi.comediLock(handle, subdevice.index()) < 0) {
            throw failure("reserve its inputs");
        }
    }

    /** The error for a setting that does not fit. {@code what} goes on from the card's name. */
    BadInputException misfit(String key, String what) {
        return new BadInputException(key + ": " + name() + " " + what);
    }

    /** The error for the library's last call, which was to do something. */
    DeviceException failure(String toDo) {
        int error = Libcomedi.comediErrno();
        // The kernel says EACCES of a subdevice that another program has locked.
        return new DeviceException(
                error == Libcomedi.EBUSY || error == Libcomedi.EACCES
                        ? name() + " is busy: another program is using it; fuser -v " + device + " names it"
                        : name() + " failed to " + toDo + ": " + Libcomedi.lastError() + "; dmesg may say why");
    }

    /** Closing ends a command and frees the locks. It leaves the outputs as they are. */
    @Override
    public void close() {
        if (!closed) {
            closed = true;
            Libcomedi.comediClose(handle);
        }
    }
}
