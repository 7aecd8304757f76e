// A UART with a queue each way: eight data bits, no parity, one stop bit.

module lqa_soc_uart #(
    parameter int unsigned ClocksPerBit = 24,
    parameter int unsigned FifoBytes    = 512
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       rx_i,
    output logic       tx_o,
    input  logic       rx_pop_i,
    output logic [7:0] rx_data_o,
    output logic       rx_valid_o,
    output logic       rx_overrun_o,  // a byte is being lost
    input  logic       tx_push_i,
    input  logic [7:0] tx_data_i,
    output logic       tx_room_o,
    output logic       tx_idle_o
);
  typedef logic [$clog2(ClocksPerBit)-1:0] timer_t;
  localparam timer_t WholeBit = timer_t'(ClocksPerBit - 1);
  localparam timer_t HalfBit = timer_t'(ClocksPerBit / 2 - 1);
  localparam logic [3:0] FrameBits = 10;

  // Receiver. A byte begins at a falling edge, so a line held low gives no bytes.
  logic [2:0] rx_sync_q;
  logic [3:0] rx_left_q;
  logic [7:0] rx_shift_q;
  logic rx_bit, rx_push_q, rx_room;
  timer_t rx_timer_q;

  assign rx_bit = rx_sync_q[1];
  assign rx_overrun_o = rx_push_q && !rx_room;

  always_ff @(posedge clk_i) begin
    rx_sync_q <= {rx_sync_q[1:0], rx_i};
    rx_push_q <= 1'b0;
    if (rx_left_q == 0) begin
      rx_timer_q <= HalfBit;
      if (rx_sync_q[2] && !rx_bit) rx_left_q <= FrameBits;
    end else if (rx_timer_q != 0) begin
      rx_timer_q <= rx_timer_q - 1'b1;
    end else begin
      rx_timer_q <= WholeBit;
      // A start bit that has ended by its middle was a glitch.
      rx_left_q  <= rx_left_q == FrameBits && rx_bit ? '0 : rx_left_q - 1'b1;
      if (rx_left_q == 1) rx_push_q <= rx_bit;
      else rx_shift_q <= {rx_bit, rx_shift_q[7:1]};
    end
    if (!rst_ni) rx_left_q <= '0;
  end

  lqa_soc_fifo #(.Depth(FifoBytes)) u_rx_fifo (
      .clk_i, .rst_ni, .push_i(rx_push_q), .data_i(rx_shift_q), .room_o(rx_room),
      .pop_i(rx_pop_i), .data_o(rx_data_o), .valid_o(rx_valid_o)
  );

  // Transmitter. The bits are held inverted, so that the line idles high from power-up.
  logic [3:0] tx_left_q;
  logic [8:0] tx_shift_nq;
  logic [7:0] tx_head;
  logic tx_valid, tx_free;
  timer_t tx_timer_q;

  assign tx_free = tx_left_q == 0 && tx_timer_q == 0;
  assign tx_idle_o = tx_free && !tx_valid;
  assign tx_o = !tx_shift_nq[0];

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      tx_left_q   <= '0;
      tx_timer_q  <= '0;
      tx_shift_nq <= '0;
    end else if (tx_timer_q != 0) begin
      tx_timer_q <= tx_timer_q - 1'b1;
    end else if (tx_left_q != 0) begin
      tx_timer_q  <= WholeBit;
      tx_left_q   <= tx_left_q - 1'b1;
      tx_shift_nq <= tx_shift_nq >> 1;
    end else if (tx_valid) begin
      tx_timer_q  <= WholeBit;
      tx_left_q   <= FrameBits - 1'b1;
      tx_shift_nq <= ~{tx_head, 1'b0};
    end
  end

  lqa_soc_fifo #(.Depth(FifoBytes)) u_tx_fifo (
      .clk_i, .rst_ni, .push_i(tx_push_i), .data_i(tx_data_i), .room_o(tx_room_o),
      .pop_i(tx_free), .data_o(tx_head), .valid_o(tx_valid)
  );
endmodule
