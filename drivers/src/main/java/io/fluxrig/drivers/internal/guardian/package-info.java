/** A process that stands in for the watchdog of a board that has none. */
@NullMarked
package io.fluxrig.drivers.internal.guardian;

import org.jspecify.annotations.NullMarked;
