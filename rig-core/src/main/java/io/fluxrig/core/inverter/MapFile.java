package io.fluxrig.core.inverter;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.inverter.RegisterMap;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a register map from TOML. docs/inverters.md describes the keys. */
final class MapFile {
    static final List<String> BUNDLED = List.of("atv12", "delta", "wj200");

    private MapFile() {}

    static RegisterMap bundled(String name) {
        try (InputStream in = Objects.requireNonNull(MapFile.class.getResourceAsStream(name + ".toml"))) {
            return parse(new String(in.readAllBytes(), StandardCharsets.UTF_8), name);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static RegisterMap load(Path file) {
        return parse(RigFile.readText(file), file.toString());
    }

    private static RegisterMap parse(String text, String file) {
        Problems problems = new Problems(file);
        Section root = Section.parse(text, problems, Map.of());
        Section commands = root.table("commands");
        Section status = root.table("status");
        Section link = root.table("link");
        RegisterMap map = new RegisterMap(
                root.text("name"),
                quantity(root.table("frequency")),
                new RegisterMap.Commands(
                        writes(commands, "prepare", false),
                        writes(commands, "forward", true),
                        writes(commands, "reverse", false),
                        writes(commands, "stop", true),
                        writes(commands, "reset", false),
                        commands.number("reset_time", Dimension.TIME, Range.between(0, 3), 0.2)),
                new RegisterMap.Readings(
                        flag(status.table("fault")),
                        optional(status, "fault_code", MapFile::bits),
                        optional(status, "running", MapFile::flag),
                        optional(status, "frequency", MapFile::quantity),
                        optional(status, "current", MapFile::quantity)),
                root.has("link")
                        ? new RegisterMap.Guard(
                                quantity(link.table("timeout")),
                                optional(link, "stops", MapFile::flag),
                                link.text("parameters"))
                        : null);
        root.rejectUnknownKeys();
        problems.throwIfAny();
        return map;
    }

    private static <T> @Nullable T optional(Section keys, String key, Function<Section, T> reader) {
        return keys.has(key) ? reader.apply(keys.table(key)) : null;
    }

    private static int address(Section keys, boolean coil) {
        return keys.integer(coil ? "coil" : "register", 0, 0xFFFF);
    }

    private static RegisterMap.Field quantity(Section keys) {
        return new RegisterMap.Field(
                false,
                address(keys, false),
                keys.integer("words", 1, 2, 1),
                -1,
                keys.flag("signed", false),
                keys.number("step", Dimension.NONE, Range.POSITIVE));
    }

    private static RegisterMap.Field bits(Section keys) {
        boolean coil = keys.has("coil");
        return new RegisterMap.Field(
                coil, address(keys, coil), 1, coil ? 1 : keys.integer("mask", 1, 0xFFFF, 0xFFFF), false, 1);
    }

    private static RegisterMap.Flag flag(Section keys) {
        return new RegisterMap.Flag(
                bits(keys),
                Arrays.stream(keys.numbers("values", Dimension.NONE, Range.between(0, 0xFFFF)))
                        .boxed()
                        .toList());
    }

    private static List<RegisterMap.Write> writes(Section commands, String key, boolean required) {
        List<RegisterMap.Write> writes = new ArrayList<>();
        for (Section keys : commands.tables(key)) {
            boolean coil = keys.has("coil");
            writes.add(new RegisterMap.Write(coil, address(keys, coil), keys.integer("value", 0, coil ? 1 : 0xFFFF)));
        }
        if (required && writes.isEmpty()) {
            commands.error(key, "needs at least one write, such as [{ register = 0x2000, value = 1 }]");
        }
        return List.copyOf(writes);
    }
}
