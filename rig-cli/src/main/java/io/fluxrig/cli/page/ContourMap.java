package io.fluxrig.cli.page;

import io.fluxrig.cli.console.Format;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A filled contour map of values on a grid, as SVG for a {@link Page}. Each cell is cut into four triangles about its
 * centre, on which the value is linear. So the map never goes beyond what was measured, and a cell that lacks a corner
 * shows only the triangle of its other three.
 */
public final class ContourMap {
    private static final double LEFT = 64;
    private static final double RIGHT = 880;
    private static final double TOP = 14;
    private static final double BOTTOM = 414;
    private static final int MOST_BANDS = 14;
    private static final double LABEL_ROOM = 30;

    /** From dark violet through green to yellow, with a lightness that only rises, so that it prints in grey too. */
    private static final int[][] COLOURS = {{72, 36, 117}, {53, 95, 141}, {33, 145, 140}, {94, 201, 98}, {246, 230, 60}
    };

    /** A place on the page, and the value there. */
    private record Vertex(double x, double y, double z) {
        Vertex towards(Vertex other, double level) {
            double share = (level - z) / (other.z - z);
            return new Vertex(x + share * (other.x - x), y + share * (other.y - y), level);
        }

        String place() {
            return number(x) + " " + number(y);
        }
    }

    private final String title;
    private final String xLabel;
    private final String yLabel;
    private final double[] xs;
    private final double[] ys;
    private final double[][] values;
    private final List<List<Vertex>> triangles = new ArrayList<>();
    private final double[] levels;

    /**
     * A map of {@code values[i][j]} at {@code xs[i]} and {@code ys[j]}. Both have two or more values, and rise. A value
     * that was not measured is NaN, and at least one is not.
     */
    public ContourMap(String title, String xLabel, double[] xs, String yLabel, double[] ys, double[][] values) {
        this.title = title;
        this.xLabel = xLabel;
        this.yLabel = yLabel;
        this.xs = xs.clone();
        this.ys = ys.clone();
        this.values = Arrays.stream(values).map(double[]::clone).toArray(double[][]::new);
        DoubleSummaryStatistics range = Arrays.stream(values)
                .flatMapToDouble(Arrays::stream)
                .filter(Double::isFinite)
                .summaryStatistics();
        double step = roundStep(range.getMin(), range.getMax(), MOST_BANDS - 1);
        double first = Math.floor(range.getMin() / step);
        int bands = (int) (Math.floor(range.getMax() / step) - first) + 1;
        levels = IntStream.rangeClosed(0, bands)
                .mapToDouble(k -> (first + k) * step)
                .toArray();
        for (int i = 1; i < xs.length; i++) {
            for (int j = 1; j < ys.length; j++) {
                addCell(List.of(corner(i - 1, j - 1), corner(i, j - 1), corner(i, j), corner(i - 1, j)));
            }
        }
    }

    /** The least of 1, 2 and 5 times a power of ten that spans a range in so many steps. */
    private static double roundStep(double low, double high, int steps) {
        double least = Math.max((high - low) / steps, Math.max(1e-5 * Math.abs(high), 1e-12));
        double decade = Math.pow(10, Math.floor(Math.log10(least)));
        return DoubleStream.of(1, 2, 5, 10)
                .map(m -> m * decade)
                .filter(step -> step >= least)
                .findFirst()
                .orElse(10 * decade);
    }

    private Vertex corner(int i, int j) {
        return new Vertex(across(xs[i]), down(ys[j]), values[i][j]);
    }

    private double across(double x) {
        return LEFT + (RIGHT - LEFT) * (x - xs[0]) / (xs[xs.length - 1] - xs[0]);
    }

    private double down(double y) {
        return BOTTOM - (BOTTOM - TOP) * (y - ys[0]) / (ys[ys.length - 1] - ys[0]);
    }

    private void addCell(List<Vertex> corners) {
        List<Vertex> known = corners.stream().filter(v -> Double.isFinite(v.z)).toList();
        if (known.size() == 3) {
            triangles.add(known);
        } else if (known.size() == 4) {
            Vertex centre = new Vertex(
                    (known.get(0).x + known.get(2).x) / 2,
                    (known.get(0).y + known.get(2).y) / 2,
                    known.stream().mapToDouble(Vertex::z).sum() / 4);
            IntStream.range(0, 4).forEach(k -> triangles.add(List.of(known.get(k), known.get((k + 1) % 4), centre)));
        }
    }

    /** The part of a convex polygon where the value is at least a level. */
    private static List<Vertex> above(List<Vertex> polygon, double level) {
        List<Vertex> part = new ArrayList<>();
        for (int k = 0; k < polygon.size(); k++) {
            Vertex one = polygon.get(k);
            Vertex next = polygon.get((k + 1) % polygon.size());
            if (one.z >= level) {
                part.add(one);
            }
            if ((one.z >= level) != (next.z >= level)) {
                part.add(one.towards(next, level));
            }
        }
        return part;
    }

    /** The pieces of a contour line, each as its two ends. */
    private List<List<Vertex>> contour(double level) {
        return triangles.stream()
                .filter(triangle -> triangle.stream().anyMatch(v -> v.z < level))
                .map(triangle -> above(triangle, level).stream()
                        .filter(v -> v.z == level)
                        .distinct()
                        .toList())
                .filter(ends -> ends.size() == 2)
                .toList();
    }

    private static String path(List<List<Vertex>> pieces) {
        StringBuilder path = new StringBuilder();
        for (List<Vertex> piece : pieces) {
            IntStream.range(0, piece.size())
                    .forEach(k ->
                            path.append(k == 0 ? 'M' : 'L').append(piece.get(k).place()));
        }
        return path.toString();
    }

    private String colour(int band) {
        double place = (COLOURS.length - 1) * (band + 0.5) / (levels.length - 1);
        int[] from = COLOURS[(int) place];
        int[] to = COLOURS[(int) place + 1];
        StringBuilder colour = new StringBuilder("#");
        IntStream.range(0, 3)
                .forEach(k ->
                        colour.append(String.format("%02x", Math.round(from[k] + place % 1 * (to[k] - from[k])))));
        return colour.toString();
    }

    private static String number(double pixels) {
        return String.format(Locale.ROOT, "%.1f", pixels);
    }

    private static String text(double x, double y, String style, String words) {
        return "<text x=\"" + number(x) + "\" y=\"" + number(y) + "\" class=\"" + style + "\">" + Page.escape(words)
                + "</text>";
    }

    String title() {
        return title;
    }

    String svg() {
        StringBuilder svg = new StringBuilder("<svg class=\"map\" viewBox=\"0 0 992 466\" role=\"img\" aria-label=\"")
                .append(Page.escape(title))
                .append("\">");
        svg.append("<rect class=\"ground\" x=\"" + LEFT + "\" y=\"" + TOP + "\" width=\"" + (RIGHT - LEFT)
                + "\" height=\"" + (BOTTOM - TOP) + "\"/>");
        // Each band covers all that is above its level, and the next is painted over it, which leaves no seams.
        for (int band = 0; band < levels.length - 1; band++) {
            double level = band == 0 ? Double.NEGATIVE_INFINITY : levels[band];
            List<List<Vertex>> parts =
                    triangles.stream().map(triangle -> above(triangle, level)).toList();
            svg.append("<path class=\"band\" fill=\"" + colour(band) + "\" d=\"" + path(parts) + "\"/>");
        }
        addContours(svg);
        addPoints(svg);
        addScales(svg);
        return svg.append("</svg>").toString();
    }

    private void addContours(StringBuilder svg) {
        List<Vertex> taken = new ArrayList<>();
        StringBuilder labels = new StringBuilder();
        for (int band = levels.length - 2; band > 0; band--) {
            List<List<Vertex>> pieces = contour(levels[band]);
            svg.append("<path class=\"contour\" d=\"" + path(pieces) + "\"/>");
            List<Vertex> free = pieces.stream()
                    .map(ends ->
                            new Vertex((ends.get(0).x + ends.get(1).x) / 2, (ends.get(0).y + ends.get(1).y) / 2, 0))
                    .filter(v -> v.x > LEFT + 14 && v.x < RIGHT - 14 && v.y > TOP + 8 && v.y < BOTTOM - 8)
                    .filter(v ->
                            taken.stream().allMatch(other -> Math.hypot(other.x - v.x, other.y - v.y) > LABEL_ROOM))
                    .toList();
            if (!free.isEmpty()) {
                Vertex at = free.get(free.size() / 2);
                taken.add(at);
                labels.append(text(at.x, at.y + 4, "level", Format.digits(levels[band], 6)));
            }
        }
        svg.append(labels);
    }

    private void addPoints(StringBuilder svg) {
        for (int i = 0; i < xs.length; i++) {
            for (int j = 0; j < ys.length; j++) {
                Vertex at = corner(i, j);
                boolean known = Double.isFinite(at.z);
                svg.append("<circle r=\"3\" class=\"" + (known ? "point" : "lacking") + "\" cx=\"" + number(at.x)
                        + "\" cy=\""
                        + number(at.y) + "\"><title>" + Format.digits(xs[i], 6) + ", " + Format.digits(ys[j], 6) + ": "
                        + (known ? Format.digits(at.z, 5) : "not measured") + "</title></circle>");
            }
        }
    }

    private void addScales(StringBuilder svg) {
        ticks(xs).forEach(x -> svg.append(text(across(x), BOTTOM + 20, "middle", Format.digits(x, 5))));
        ticks(ys).forEach(y -> svg.append(text(LEFT - 9, down(y) + 4, "end", Format.digits(y, 5))));
        svg.append(text((LEFT + RIGHT) / 2, BOTTOM + 44, "middle name", xLabel))
                .append("<g transform=\"rotate(-90)\">" + text(-(TOP + BOTTOM) / 2, 14, "middle name", yLabel)
                        + "</g>");
        double height = (BOTTOM - TOP) / (levels.length - 1);
        for (int k = 0; k < levels.length; k++) {
            if (k > 0) {
                svg.append("<rect x=\"" + (RIGHT + 22) + "\" y=\"" + number(BOTTOM - k * height)
                        + "\" width=\"18\" height=\"" + number(height + 0.5) + "\" fill=\"" + colour(k - 1) + "\"/>");
            }
            svg.append(text(RIGHT + 46, BOTTOM - k * height + 4, "", Format.digits(levels[k], 6)));
        }
    }

    /** The grid's own values if they stand clear of each other, and else round ones. */
    private static DoubleStream ticks(double[] grid) {
        double low = grid[0];
        double high = grid[grid.length - 1];
        if (IntStream.range(1, grid.length).allMatch(k -> grid[k] - grid[k - 1] > (high - low) / 20)) {
            return Arrays.stream(grid);
        }
        double step = roundStep(low, high, 10);
        return DoubleStream.iterate(Math.ceil(low / step), k -> k * step <= high, k -> k + 1)
                .map(k -> k * step);
    }
}
