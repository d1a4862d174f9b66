package io.fluxrig.core.run;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class JitTest {
    @Test
    void thisJvmShowsItsQueue() {
        assertThat(Jit.queue()).contains("Current compiles");
    }
}
