/** Whether the picture as viewed has the stored one's width as its height. */
export function swapsAxes(orientation: number): boolean {
  return orientation > 4;
}
