/** Job: three-phase measurements over whole cycles of the fundamental, as a power analyser makes them. */
@NullMarked
package io.fluxrig.core.power;

import org.jspecify.annotations.NullMarked;
