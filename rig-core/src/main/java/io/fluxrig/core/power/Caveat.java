package io.fluxrig.core.power;

import java.util.Set;

/**
 * Something that limits what some figures mean.
 *
 * @param text a sentence for people
 * @param figures those that it concerns
 * @param disqualifies true if they may be plainly wrong, so that no verdict and no map should rest on them
 */
public record Caveat(String text, Set<Figure> figures, boolean disqualifies) {}
