package io.fluxrig.cli.setup;

import com.google.gson.Gson;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.board.BoardTypes;
import io.fluxrig.drivers.internal.comedi.CardDescription;
import io.fluxrig.drivers.serial.BoardIdentity;
import io.fluxrig.drivers.serial.Ports;
import io.fluxrig.drivers.serial.SerialBoard;
import io.fluxrig.drivers.serial.SerialSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig devices}. */
@Command(
        name = "devices",
        description = "List this computer's DAQ cards and serial ports, and ask the boards what they are.")
public final class DevicesCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "PORT",
            description = "Ask the board at each of these ports or Comedi devices, and list no others.")
    private List<Path> named = new ArrayList<>();

    @Option(
            names = "--probe",
            description = "Ask on every USB port. This sends a few bytes to whatever is there, and resets an Arduino.")
    private boolean probe;

    @Option(names = "--baud", paramLabel = "RATE", description = "The rate to ask at. Default: 1000000.")
    private int baud = SerialSettings.USUAL_BAUD;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        if (baud <= 0) {
            throw new BadInputException("--baud must be above zero");
        }
        List<Ports.Port> ports = named.isEmpty()
                ? Ports.list()
                : named.stream()
                        .filter(path -> !CardReport.isCard(path))
                        .map(path -> new Ports.Port(path, "", "", Files.isWritable(path)))
                        .toList();
        JsonArray entries = new JsonArray();
        JsonArray cards = new JsonArray();
        StringBuilder text = new StringBuilder();
        boolean failed = false;
        for (Path device : named.isEmpty() ? CardDescription.list(Path.of("/dev")) : named) {
            if (CardReport.isCard(device)) {
                CardReport card = CardReport.of(device);
                cards.add(card.json());
                text.append(card.text());
                failed |= card.failed();
            }
        }
        if (named.isEmpty()) {
            text.append(
                            cards.isEmpty()
                                    ? "No Comedi cards. If one is fitted, lspci -k shows whether a module drives it.\n"
                                    : "")
                    .append(ports.isEmpty() ? "No serial ports. rig emulate makes one to rehearse on.\n" : "");
        }
        for (Ports.Port port : ports) {
            JsonObject entry = new JsonObject();
            entry.addProperty("path", port.path().toString());
            entry.addProperty("description", port.description());
            entry.addProperty("usb_id", port.usbId().isEmpty() ? null : port.usbId());
            entry.addProperty("accessible", port.accessible());
            text.append((port.path() + "  " + port.description() + "  " + port.usbId()).strip())
                    .append('\n');
            Optional<String> problem = Ports.latencyAdvice(port.path());
            if (!named.isEmpty() || (probe && !port.usbId().isEmpty())) {
                try {
                    BoardIdentity board = SerialBoard.identify(port.path(), baud);
                    entry.add("board", json(board));
                    text.append(describe(board));
                } catch (DeviceException e) {
                    problem = Optional.ofNullable(e.getMessage());
                    failed = true;
                }
            } else if (!port.accessible()) {
                problem = Optional.of("you may not open it; join its group, usually dialout");
            }
            entry.addProperty("problem", problem.orElse(null));
            problem.ifPresent(what -> text.append("  ").append(what).append('\n'));
            entries.add(entry);
        }
        if (named.isEmpty() && !probe && !ports.isEmpty()) {
            text.append("rig devices PORT asks the board on a port what it is.\n");
        }
        JsonObject json = new JsonObject();
        json.add("ports", entries);
        json.add("cards", cards);
        json.add("board_types", new Gson().toJsonTree(BoardTypes.all().keySet()));
        output.print(
                json,
                () -> text + "\nBoard types for a rig file: "
                        + String.join(", ", BoardTypes.all().keySet()) + ".");
        return failed && !named.isEmpty() ? Exit.DEVICE : Exit.FINE;
    }

    private static String describe(BoardIdentity board) {
        return "  " + board.name() + ": " + board.inputs() + " inputs of " + board.adcBits() + " bits, "
                + (board.dacs() == 0
                        ? "no DACs"
                        : board.dacs() + " DACs of " + board.dacBits() + " bits from "
                                + Format.digits(board.dacLowestMicrovolts() / 1e6, 4) + " to "
                                + Format.digits(board.dacHighestMicrovolts() / 1e6, 4) + " V")
                + (board.counterBits() == 0
                        ? ""
                        : "\n  an encoder's counter of " + board.counterBits() + " bits on input " + board.inputs()
                                + ", and its index on input " + (board.inputs() + 1))
                + "\n  periods from " + Format.nanos(board.shortestPeriodNs()) + " to "
                + Format.nanos(board.longestPeriodNs())
                + " in steps of " + Format.nanos(board.periodStepNs())
                + (board.baud() == 0 ? "" : ", at " + board.baud() + " baud")
                + (board.turnsOutputs() || board.dacs() == 0
                        ? ""
                        : "\n  its firmware holds the DACs until the host answers, so the flux on them is as late as the link; flash the one that came with this Fluxrig")
                + "\n";
    }

    private static JsonObject json(BoardIdentity board) {
        JsonObject json = new JsonObject();
        json.addProperty("name", board.name());
        json.addProperty("inputs", board.inputs());
        json.addProperty("adc_bits", board.adcBits());
        json.addProperty("dacs", board.dacs());
        json.addProperty("dac_bits", board.dacBits());
        json.addProperty("dac_min", board.dacLowestMicrovolts() / 1e6);
        json.addProperty("dac_max", board.dacHighestMicrovolts() / 1e6);
        json.addProperty("baud", board.baud() == 0 ? null : Integer.valueOf(board.baud()));
        json.addProperty("shortest_period_ns", board.shortestPeriodNs());
        json.addProperty("longest_period_ns", board.longestPeriodNs());
        json.addProperty("period_step_ns", board.periodStepNs());
        json.addProperty("skew_ns", board.skewNs());
        json.addProperty("turns_outputs", board.turnsOutputs());
        json.addProperty("counter_bits", board.counterBits());
        return json;
    }
}
