// Gives lqa_soc_uart what a real line does and the harness never will: a glitch, a break, senders
// 3% fast and 3% slow, and one byte more than the queue holds.

module lqa_soc_uart_tb (
    input  logic clk_i,
    input  logic rst_ni,
    output logic passed_o
);
  localparam int unsigned ClocksPerBit = 32, Depth = 4, SlotCycles = 512;
  localparam int unsigned Glitch = 1, Break = 2, FirstByte = 3, Drain = FirstByte + Depth + 1;
  localparam logic [Depth:0][7:0] Bytes = {8'h99, 8'hff, 8'h00, 8'h2b, 8'hd4};

  int unsigned cycle_q, slot, offset, bit_index, popped_q, overruns_q;
  logic [7:0] data;
  logic [9:0] frame;
  logic [2:0] unused_tx;
  logic line, valid, overrun, failed_q;

  assign slot = cycle_q / SlotCycles;
  assign offset = cycle_q % SlotCycles;
  assign bit_index = offset / (slot[0] ? ClocksPerBit - 1 : ClocksPerBit + 1);
  assign frame = {1'b1, Bytes[slot-FirstByte], 1'b0};

  always_comb begin
    case (slot) inside
      Glitch: line = offset >= ClocksPerBit / 4;
      Break: line = offset >= 14 * ClocksPerBit;
      [FirstByte : Drain - 1]: line = bit_index > 9 || frame[bit_index];
      default: line = 1'b1;
    endcase
  end

  lqa_soc_uart #(.ClocksPerBit(ClocksPerBit), .FifoBytes(Depth)) u_uart (
      .clk_i, .rst_ni, .rx_i(line), .rx_pop_i(slot >= Drain), .rx_data_o(data), .rx_valid_o(valid),
      .rx_overrun_o(overrun), .tx_push_i(1'b0), .tx_data_i('0), .tx_o(unused_tx[0]),
      .tx_room_o(unused_tx[1]), .tx_idle_o(unused_tx[2])
  );

  always_ff @(posedge clk_i) begin
    cycle_q <= cycle_q + 1;
    overruns_q <= overruns_q + 32'(overrun);
    if (valid && slot >= Drain) begin
      popped_q <= popped_q + 1;
      if (data !== Bytes[popped_q]) failed_q <= 1'b1;
    end
    if (!rst_ni) {cycle_q, popped_q, overruns_q, failed_q} <= '0;
  end

  assign passed_o = slot > Drain && popped_q == Depth && overruns_q == 1 && !failed_q;
endmodule
