// Prints a JPEG's quantised coefficients as libjpeg reads them, and fails on any warning. For each
// component it writes 16-bit words: blocks across and down, the sampling factors, 64 quantisers,
// and 64 coefficients for each block.
#include <stdio.h>

// It needs stdio.h first.
#include <jpeglib.h>

int main(void) {
  struct jpeg_decompress_struct file;
  struct jpeg_error_mgr errors;
  file.err = jpeg_std_error(&errors);
  jpeg_create_decompress(&file);
  jpeg_stdio_src(&file, stdin);
  jpeg_read_header(&file, TRUE);
  jvirt_barray_ptr* planes = jpeg_read_coefficients(&file);
  for (int i = 0; i < file.num_components; i++) {
    const jpeg_component_info* each = &file.comp_info[i];
    const short head[] = {(short)each->width_in_blocks, (short)each->height_in_blocks,
                          (short)each->h_samp_factor, (short)each->v_samp_factor};
    fwrite(head, sizeof head, 1, stdout);
    fwrite(each->quant_table->quantval, sizeof(UINT16), DCTSIZE2, stdout);
    for (JDIMENSION y = 0; y < each->height_in_blocks; y++) {
      JBLOCKARRAY rows = file.mem->access_virt_barray((j_common_ptr)&file, planes[i], y, 1, FALSE);
      fwrite(rows[0], sizeof(JBLOCK), each->width_in_blocks, stdout);
    }
  }
  jpeg_finish_decompress(&file);
  return errors.num_warnings > 0;
}
