package io.fluxrig.cli.options;

import com.google.gson.JsonObject;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.core.result.Json;
import java.util.function.Supplier;
import picocli.CommandLine.Option;

/** The {@code --json} of every command that has a result. */
public final class JsonOption {
    @Option(names = "--json", description = "Print the result as one JSON object.")
    private boolean json;

    /** Makes one for the parser to fill. */
    public JsonOption() {}

    /** Makes one that is decided already. */
    public JsonOption(boolean json) {
        this.json = json;
    }

    /** True if the result is to be JSON. */
    public boolean wanted() {
        return json;
    }

    /** Prints one of the two forms. */
    public void print(JsonObject object, Supplier<String> text) {
        Terminal.OUT.println(json ? Json.text(object) : text.get().stripTrailing());
    }
}
