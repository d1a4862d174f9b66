package io.fluxrig.drivers.iio;

import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.internal.guardian.Guardian;
import io.fluxrig.drivers.internal.guardian.GuardianProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The guardian of an IIO server's outputs. It connects only when it must act, since firmware serves few connections and a
 * serial line only one. For the same reason it cannot act on a serial line while a frozen rig has the port.
 */
final class IioGuardian {
    private static final String SERIAL = "serial";

    /** How many arguments come before the pairs of an attribute and its raw value. */
    private static final int LINK_ARGUMENTS = 4;

    private IioGuardian() {}

    static Guardian start(IioSettings settings, OutputWriter writer, OutputFrame safe) {
        List<String> arguments = new ArrayList<>();
        if (settings.address() instanceof IioSettings.Serial serial) {
            arguments.addAll(List.of(SERIAL, serial.port().toString(), String.valueOf(serial.baud())));
        } else if (settings.address() instanceof IioSettings.Tcp tcp) {
            arguments.addAll(List.of("tcp", tcp.host(), String.valueOf(tcp.port())));
        }
        arguments.add(String.valueOf(Connection.timeoutMs(settings)));
        writer.safeValues(safe).forEach((attribute, raw) -> arguments.addAll(List.of(attribute, raw.toString())));
        boolean serial = settings.address() instanceof IioSettings.Serial;
        return Guardian.start(IioGuardian.class, arguments, serial ? Double.POSITIVE_INFINITY : settings.watchdogS());
    }

    public static void main(String[] args) {
        GuardianProcess.serve(args, arguments -> {
            int number = Integer.parseInt(arguments.get(2));
            IioSettings.Address address = arguments.get(0).equals(SERIAL)
                    ? new IioSettings.Serial(Path.of(arguments.get(1)), number)
                    : new IioSettings.Tcp(arguments.get(1), number);
            int timeoutMs = Integer.parseInt(arguments.get(3));
            return () -> write(address, timeoutMs, arguments.subList(LINK_ARGUMENTS, arguments.size()));
        });
    }

    private static void write(IioSettings.Address address, int timeoutMs, List<String> pairs) throws IOException {
        List<String> refusals = new ArrayList<>();
        try (Session session = new Session(Link.open(address, timeoutMs))) {
            session.greet();
            for (int k = 0; k < pairs.size(); k += 2) {
                int status = session.write(pairs.get(k), pairs.get(k + 1));
                if (status < 0) {
                    refusals.add(pairs.get(k) + ": " + Session.error(status));
                }
            }
        }
        if (!refusals.isEmpty()) {
            throw new IOException(String.join("; ", refusals));
        }
    }
}
