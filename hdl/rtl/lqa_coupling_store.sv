// The coupling memory: a tile plane wide towards the array, 32 bits wide towards the bus.
// It has one port, which the two never want together. Data follows a read by a cycle.

module lqa_coupling_store
  import lqa_pkg::*;
#(
    parameter  int unsigned Lanes    = 4,
    parameter  int unsigned MaxTiles = 64,
    parameter  bit          Unbanked = 1'b0,
    localparam int unsigned TileBits = Lanes * Lanes,
    localparam int unsigned AddrBits = index_bits(MaxTiles)
) (
    input  logic                clk_i,
    input  logic                read_i,
    input  logic [AddrBits-1:0] tile_i,
    output logic [TileBits-1:0] tile_o,
    input  logic                select_i,
    input  access_t             access_i,
    output logic [        31:0] rdata_o
);
  localparam int unsigned Banks = TileBits > 32 ? TileBits / 32 : 1;
  localparam int unsigned TilesPerRow = TileBits < 32 ? 32 / TileBits : 1;
  localparam int unsigned Rows = MaxTiles / TilesPerRow;
  localparam int unsigned RowBits = index_bits(Rows);
  localparam int unsigned BankBits = index_bits(Banks);

  logic [RowBits-1:0] row;
  logic [BankBits-1:0] bank, bank_q;
  logic [Banks-1:0][31:0] data_q;

  assign row  = read_i ? RowBits'(32'(tile_i) / TilesPerRow) : RowBits'(32'(access_i.word) / Banks);
  assign bank = BankBits'(32'(access_i.word) % Banks);

  always_ff @(posedge clk_i) if (select_i) bank_q <= bank;
  assign rdata_o = data_q[bank_q];

  if (Unbanked) begin : gen_unbanked
    // With no write enable for each 32 bits, block RAMs can use their ninth bits too. A write
    // reads its row, and in the next cycle, which must be free, puts it back with the new word.
    (* no_rw_check *) logic [Banks-1:0][31:0] rows[Rows];
    logic write_q;
    logic [RowBits-1:0] row_q, port_row;
    logic [31:0] word_q;

    function automatic logic [Banks-1:0][31:0] merged();
      for (int b = 0; b < Banks; b++) merged[b] = bank_q == BankBits'(b) ? word_q : data_q[b];
    endfunction

    assign port_row = write_q ? row_q : row;
    always_ff @(posedge clk_i) begin
      write_q <= select_i && access_i.write;
      row_q   <= row;
      word_q  <= access_i.data;
      if (read_i || select_i) data_q <= rows[port_row];
      if (write_q) rows[port_row] <= merged();
    end
  end else begin : gen_banked
    for (genvar b = 0; b < Banks; b++) begin : gen_bank
      logic [31:0] rows[Rows];

      always_ff @(posedge clk_i) begin
        if (select_i && access_i.write && bank == BankBits'(b)) rows[row] <= access_i.data;
        else if (read_i || select_i) data_q[b] <= rows[row];
      end
    end
  end

  if (TilesPerRow == 1) begin : gen_whole_row
    assign tile_o = data_q;
  end else begin : gen_half_row
    logic upper_q;
    always_ff @(posedge clk_i) upper_q <= tile_i[0];
    assign tile_o = upper_q ? data_q[0][31:16] : data_q[0][15:0];
  end
endmodule
