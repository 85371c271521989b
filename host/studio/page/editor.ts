// CodeMirror, with line numbers, and with a build's messages marked on their lines.
import { history, historyKeymap, standardKeymap } from "@codemirror/commands";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";

export interface LineMessage {
  line: number;
  message: string;
  severity: "warning" | "error";
}

const EXAMPLE: string = "lights on\n(start|stop) the [ceiling] fan\nset a timer for {1..60:n} minutes";

const THEME = EditorView.theme({
  "&": { height: "100%", fontSize: "13px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "ui-monospace, monospace", lineHeight: "1.5" },
  ".cm-gutters": { background: "#f5f6f8", color: "var(--soft)", border: "none" },
  ".cm-gutter-lint": { width: "14px" },
  ".cm-gutter-lint .cm-gutterElement": { padding: "4px 0 0 2px" },
  ".cm-lint-marker": { width: "11px", height: "11px" },
  ".cm-placeholder": { color: "#6b7480" },
});

export class Editor {
  private readonly view: EditorView;

  constructor(
    host: HTMLElement,
    private readonly onEdit: () => void,
  ) {
    // In a shadow root its styles are constructed sheets, which the page's policy allows and <style> is not.
    this.view = new EditorView({ parent: host.attachShadow({ mode: "open" }) });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  load(text: string, isEditable: boolean): void {
    const extensions = [
      THEME,
      lintGutter(),
      lineNumbers(),
      history(),
      keymap.of([...standardKeymap, ...historyKeymap]),
      placeholder(EXAMPLE),
      EditorView.lineWrapping,
      EditorView.editable.of(isEditable),
      EditorView.contentAttributes.of({ id: "commands", "aria-label": "Type commands" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && this.onEdit()),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
  }

  focus(): void {
    this.view.focus();
  }

  private lineAt(number: number): { from: number; to: number; text: string } {
    const { doc } = this.view.state;
    return doc.line(Math.min(number, doc.lines));
  }

  mark(messages: LineMessage[]): void {
    const diagnostics = messages.map(({ line, message, severity }): Diagnostic => {
      const { from, to } = this.lineAt(line);
      return { from, to, message, severity };
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** Puts the cursor on a line, and returns its text. */
  goTo(line: number): string {
    const { to, text } = this.lineAt(line);
    this.view.dispatch({
      selection: { anchor: to },
      effects: EditorView.scrollIntoView(to, { y: "nearest", yMargin: 30 }),
    });
    this.focus();
    return text;
  }
}
