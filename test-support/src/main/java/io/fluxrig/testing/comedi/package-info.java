/** A stand-in for libcomedi. */
@NullMarked
package io.fluxrig.testing.comedi;

import org.jspecify.annotations.NullMarked;
