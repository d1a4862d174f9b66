/** Vector control of induction machines that are drawn at random, judged on their true values. */
@NullMarked
package io.fluxrig.benchmarks.vector;

import org.jspecify.annotations.NullMarked;
