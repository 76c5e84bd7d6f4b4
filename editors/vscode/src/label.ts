/** In a label, VS Code would draw `$(name)` as an icon. */
export function literally(text: string): string {
  return text.replace(/\$\([\w~-]+\)/g, "\\$&");
}
