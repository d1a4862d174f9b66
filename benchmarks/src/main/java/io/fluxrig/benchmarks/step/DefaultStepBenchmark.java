package io.fluxrig.benchmarks.step;

import io.fluxrig.estimators.induction.DefaultStepRig;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One step of the whole default induction estimator. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
public class DefaultStepBenchmark {
    @Param({"false", "true"})
    public boolean sensorless;

    private DefaultStepRig rig;

    /** Makes the estimator. */
    @Setup
    public void setUp() {
        rig = new DefaultStepRig(sensorless);
    }

    /** One step. */
    @Benchmark
    public double step() {
        return rig.step();
    }
}
