/** What the readers share, and users have no need of. */
@NullMarked
package io.fluxrig.acquisition.internal;

import org.jspecify.annotations.NullMarked;
