/** DAQ cards behind Comedi, the Linux kernel's driver for them. */
@NullMarked
package io.fluxrig.drivers.internal.comedi;

import org.jspecify.annotations.NullMarked;
