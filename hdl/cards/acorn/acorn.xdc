# Acorn CLE-215+ and NiteFury. Every pin agrees with both of these:
#   RHSResearchLLC/NiteFury-and-LiteFury, Sample-Projects/Project-0/FPGA (early.xdc, normal.xdc)
#   litex-hub/litex-boards, litex_boards/platforms/sqrl_acorn.py
# They differ on the level of the reset pin. This follows the maker's 3.3 V.

set_property PACKAGE_PIN F6 [get_ports pcie_clk_p_i]
set_property PACKAGE_PIN E6 [get_ports pcie_clk_n_i]
create_clock -name pcie_reference -period 10 [get_ports pcie_clk_p_i]

set_property -dict {PACKAGE_PIN J1 IOSTANDARD LVCMOS33 PULLUP true} [get_ports pcie_rst_ni]
set_property -dict {PACKAGE_PIN G1 IOSTANDARD LVCMOS33} [get_ports pcie_clkreq_no]
set_false_path -from [get_ports pcie_rst_ni]

# The lanes are not in the IP's order, so build.tcl also moves the transceivers.
set_property PACKAGE_PIN B10 [get_ports {pcie_rx_p_i[0]}]
set_property PACKAGE_PIN A10 [get_ports {pcie_rx_n_i[0]}]
set_property PACKAGE_PIN B6 [get_ports {pcie_tx_p_o[0]}]
set_property PACKAGE_PIN A6 [get_ports {pcie_tx_n_o[0]}]

set_property PACKAGE_PIN B8 [get_ports {pcie_rx_p_i[1]}]
set_property PACKAGE_PIN A8 [get_ports {pcie_rx_n_i[1]}]
set_property PACKAGE_PIN B4 [get_ports {pcie_tx_p_o[1]}]
set_property PACKAGE_PIN A4 [get_ports {pcie_tx_n_o[1]}]

set_property PACKAGE_PIN D11 [get_ports {pcie_rx_p_i[2]}]
set_property PACKAGE_PIN C11 [get_ports {pcie_rx_n_i[2]}]
set_property PACKAGE_PIN D5 [get_ports {pcie_tx_p_o[2]}]
set_property PACKAGE_PIN C5 [get_ports {pcie_tx_n_o[2]}]

set_property PACKAGE_PIN D9 [get_ports {pcie_rx_p_i[3]}]
set_property PACKAGE_PIN C9 [get_ports {pcie_rx_n_i[3]}]
set_property PACKAGE_PIN D7 [get_ports {pcie_tx_p_o[3]}]
set_property PACKAGE_PIN C7 [get_ports {pcie_tx_n_o[3]}]

set_property -dict {PACKAGE_PIN G3 IOSTANDARD LVCMOS33} [get_ports {led_no[0]}]
set_property -dict {PACKAGE_PIN H3 IOSTANDARD LVCMOS33} [get_ports {led_no[1]}]
set_property -dict {PACKAGE_PIN G4 IOSTANDARD LVCMOS33} [get_ports {led_no[2]}]
set_property -dict {PACKAGE_PIN H4 IOSTANDARD LVCMOS33} [get_ports {led_no[3]}]
set_false_path -to [get_ports {led_no[*]}]

# The FPGA must be up before the host scans the bus: quad SPI on the card's own fast clock.
set_property -dict {
    CFGBVS VCCO
    CONFIG_VOLTAGE 3.3
    CONFIG_MODE SPIx4
    BITSTREAM.CONFIG.SPI_BUSWIDTH 4
    BITSTREAM.CONFIG.SPI_FALL_EDGE YES
    BITSTREAM.CONFIG.EXTMASTERCCLK_EN Div-1
    BITSTREAM.CONFIG.OVERTEMPPOWERDOWN ENABLE
    BITSTREAM.GENERAL.COMPRESS TRUE
} [current_design]
