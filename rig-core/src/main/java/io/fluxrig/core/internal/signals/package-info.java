/** Engine: the signals that are computed from others: the user's expressions, the flux's size and the power. */
@NullMarked
package io.fluxrig.core.internal.signals;

import org.jspecify.annotations.NullMarked;
