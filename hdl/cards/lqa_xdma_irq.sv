// Turns a level interrupt into the XDMA IP's handshake.
//
// A request stays up until the IP has acknowledged it and the host has cleared its cause. A legacy
// interrupt is acknowledged again after it falls, and must not rise before that.

module lqa_xdma_irq (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic level_i,
    input  logic msi_i,
    input  logic ack_i,
    output logic request_o
);
  typedef enum logic [1:0] {Idle, Raising, Raised, Lowering} state_e;

  state_e state_q;

  assign request_o = state_q == Raising || state_q == Raised;

  always_ff @(posedge clk_i) begin
    case (state_q)
      Idle:    if (level_i) state_q <= Raising;
      Raising: if (ack_i) state_q <= Raised;
      Raised:  if (!level_i) state_q <= msi_i ? Idle : Lowering;
      default: if (ack_i || msi_i) state_q <= Idle;
    endcase
    if (!rst_ni) state_q <= Idle;
  end
endmodule
