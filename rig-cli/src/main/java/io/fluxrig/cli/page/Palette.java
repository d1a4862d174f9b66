package io.fluxrig.cli.page;

import java.util.HashMap;
import java.util.Map;

/** Gives each name a colour of its own, which it keeps in all the charts that share this. */
public final class Palette {
    private final Map<String, Integer> colours = new HashMap<>();

    /** The number of a name's colour, from 0 in the order of first use. */
    int colourOf(String name) {
        colours.putIfAbsent(name, colours.size());
        return colours.getOrDefault(name, 0);
    }
}
