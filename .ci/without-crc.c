/* Preloaded, it makes the processor report no optional instructions: qemu models none so bare. */
unsigned long getauxval(unsigned long type) { return 0; }
