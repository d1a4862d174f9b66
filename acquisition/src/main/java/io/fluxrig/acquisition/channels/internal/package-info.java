/** Checks on three-phase signals that several commands share. It may change in any release. */
@NullMarked
package io.fluxrig.acquisition.channels.internal;

import org.jspecify.annotations.NullMarked;
