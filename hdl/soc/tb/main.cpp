// Clocks lqa_soc_tb until it finishes.

#include "Vbench.h"
#include "verilated.h"

int main() {
  VerilatedContext context;
  Vbench bench(&context);
  while (!context.gotFinish()) {
    bench.clk_i = !bench.clk_i;
    bench.eval();
  }
}
