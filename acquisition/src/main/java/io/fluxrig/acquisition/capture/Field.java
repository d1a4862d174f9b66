package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.table.Heading;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A column of one of a capture's files.
 *
 * @param source which file, from 0
 * @param column which of its columns, from 0
 * @param number its place among the columns of all the files, from 1
 * @param file the file's name
 * @param path its whole name in the file
 * @param heading its short name, unit and content
 */
record Field(int source, int column, int number, String file, String path, Heading heading) {
    static List<Field> of(List<Source> sources) {
        List<Field> fields = new ArrayList<>();
        for (int s = 0; s < sources.size(); s++) {
            List<Heading> headings = sources.get(s).headings();
            String file = String.valueOf(sources.get(s).file().getFileName());
            for (int k = 0; k < headings.size(); k++) {
                fields.add(
                        new Field(s, k, fields.size() + 1, file, headings.get(k).name(), Names.plain(headings.get(k))));
            }
        }
        return fields;
    }

    /** The ways to name it, shortest first. */
    private List<String> names() {
        List<String> names = new ArrayList<>(List.of(heading.name()));
        for (int at = path.lastIndexOf('/'); at >= 0; at = path.lastIndexOf('/', at - 1)) {
            names.add(path.substring(at + 1));
        }
        names.addAll(List.of(path, stem(), file, path.isEmpty() ? "" : stem() + "/" + path, "#" + number));
        return names.stream().filter(name -> !name.isEmpty()).distinct().toList();
    }

    /** True if a user could mean it by this name or number. */
    boolean answersTo(String wanted) {
        return !wanted.isEmpty() && names().stream().map(Heading::key).anyMatch(Heading.key(wanted)::equals);
    }

    String stem() {
        return file.replaceFirst("\\.[^.]*$", "");
    }

    /** Each field's shortest name that none of the others has. */
    static Map<Field, String> labels(List<Field> fields) {
        Map<String, Long> uses = fields.stream()
                .flatMap(field -> field.names().stream())
                .collect(Collectors.groupingBy(name -> name, Collectors.counting()));
        Map<Field, String> labels = new LinkedHashMap<>();
        fields.forEach(field -> labels.put(
                field,
                field.names().stream()
                        .filter(name -> uses.getOrDefault(name, 0L) == 1)
                        .findFirst()
                        .orElseThrow()));
        return labels;
    }

    /** The one field that a user means by a name, a path, a file's name or a number. */
    static Field find(List<Field> fields, String wanted, String context) {
        List<Field> found =
                fields.stream().filter(field -> field.names().contains(wanted)).toList();
        if (found.isEmpty() && !wanted.matches("#?\\d+")) {
            found = fields.stream()
                    .filter(field -> Stream.concat(field.names().stream(), Stream.of(field.path + field.heading.unit()))
                            .map(Heading::key)
                            .anyMatch(Heading.key(wanted)::equals))
                    .toList();
        } else if (found.isEmpty()
                && fields.stream().noneMatch(field -> field.heading.name().matches("\\d+"))) {
            // Where channels are named by number, a bare number must not mean a place as well.
            found = fields.stream()
                    .filter(field -> field.names().contains("#" + wanted))
                    .toList();
        }
        if (found.size() == 1) {
            return found.get(0);
        }
        Map<Field, String> labels = labels(fields);
        String choices = (found.isEmpty() ? fields : found)
                .stream().limit(40).map(labels::get).collect(Collectors.joining(", "));
        throw new BadInputException(context
                + (found.isEmpty()
                        ? ": no column is called \"" + wanted + "\"; it has "
                        : ": \"" + wanted + "\" could be any of ")
                + choices);
    }
}
