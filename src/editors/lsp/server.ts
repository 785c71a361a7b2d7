import {
  type ClientCapabilities,
  type CodeAction,
  type CodeActionParams,
  type Connection,
  createConnection,
  type Hover,
  type HoverParams,
  type InitializeParams,
  type InitializeResult,
  MarkupKind,
  TextDocuments,
  TextDocumentSyncKind,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { explanationOf } from '../../report/rule-docs.js';
import { RULES } from '../../rules/index.js';
import { fulfil, type Outcome, type TextChange } from '../../run/resident/repairs.js';
import { AwaitfulError, detailOf } from '../../support/errors.js';
import { VERSION } from '../../version.js';
import { ACTION_KINDS, actionsAt, type Order } from './actions.js';
import { rangeOf, SOURCE } from './diagnostics.js';
import { OpenFiles } from './open-files.js';
import { Publisher } from './publisher.js';
import { editsFor } from './text-edits.js';

/** Carries out an action for editors that cannot ask for its edit. */
const APPLY_COMMAND = 'awaitful.apply';

/** Serves one editor on stdio. The process ends when the editor says so, or has gone. */
export function serve(): void {
  new Server(createConnection(process.stdin, process.stdout)).listen();
}

class Server {
  private readonly connection: Connection;
  private readonly files = new OpenFiles({
    onChange: () => this.publisher.afterChange(),
    onFailure: error => this.connection.console.warn(detailOf(error)),
  });
  private readonly publisher: Publisher;
  private client: ClientCapabilities = {};

  constructor(connection: Connection) {
    this.connection = connection;
    this.publisher = new Publisher(connection, this.files);
  }

  listen(): void {
    const { connection, files, publisher } = this;
    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => {
      files.update(document);
      publisher.afterChange(document.uri);
    });
    documents.onDidClose(({ document }) => {
      files.remove(document.uri);
      publisher.withdraw(document.uri);
      publisher.afterChange();
    });
    connection.onInitialize(parameters => this.initialize(parameters));
    connection.onInitialized(() => this.followWorkspaceFolders());
    connection.onHover(parameters => unlessNotAnalysed(() => this.hover(parameters)));
    connection.onCodeAction(parameters => unlessNotAnalysed(() => this.actions(parameters)));
    connection.onCodeActionResolve(action => this.resolve(action));
    connection.onExecuteCommand(({ arguments: [order] = [] }) => this.apply(order as Order));
    connection.onShutdown(() => files.closeFolders());
    documents.listen(connection);
    connection.listen();
  }

  private initialize({ capabilities, workspaceFolders, rootUri }: InitializeParams): InitializeResult {
    this.client = capabilities;
    const root = rootUri ? [{ uri: rootUri }] : [];
    this.files.changeWorkspace(workspaceFolders ?? root, []);
    return {
      serverInfo: { name: SOURCE, version: VERSION },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
        hoverProvider: true,
        codeActionProvider: { codeActionKinds: ACTION_KINDS, resolveProvider: true },
        executeCommandProvider: { commands: [APPLY_COMMAND] },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  }

  private followWorkspaceFolders(): void {
    if (!this.client.workspace?.workspaceFolders) return;
    this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      this.files.changeWorkspace(added, removed);
      this.publisher.afterChange();
    });
  }

  /** Explains the rule of the finding under the cursor. */
  private hover({ textDocument, position }: HoverParams): Hover | null {
    const open = this.files.get(textDocument.uri);
    if (!open) return null;
    const { document, folder, file } = open;
    const offset = document.offsetAt(position);
    const finding = folder.resultOf(file)?.findings.find(each => {
      const { start, end } = rangeOf(each);
      return document.offsetAt(start) <= offset && offset < document.offsetAt(end);
    });
    const rule = RULES.find(({ id }) => id === finding?.rule);
    if (!rule) return null;
    return { contents: { kind: MarkupKind.Markdown, value: `**${rule.id}**: ${explanationOf(rule)}` } };
  }

  private actions({ textDocument, range, context }: CodeActionParams): CodeAction[] {
    const open = this.files.get(textDocument.uri);
    const actions = open ? actionsAt(open, range, context.only) : [];
    const asksForEdits = this.client.textDocument?.codeAction?.resolveSupport?.properties.includes('edit');
    return asksForEdits ? actions : actions.map(asCommand);
  }

  private resolve(action: CodeAction): CodeAction {
    return action.data ? { ...action, edit: this.editFor(action.data as Order) } : action;
  }

  private async apply(order: Order): Promise<void> {
    const edit = this.editFor(order);
    if (edit) await this.connection.workspace.applyEdit(edit);
  }

  /** If the rewrite is refused, the user is told why. */
  private editFor(order: Order): WorkspaceEdit | undefined {
    const outcome = this.outcomeOf(order);
    if ('changes' in outcome) return this.workspaceEditOf(outcome.changes);
    this.connection.window.showWarningMessage(`awaitful: ${outcome.refusal}`);
    return undefined;
  }

  private outcomeOf({ uri, version, wish }: Order): Outcome {
    const open = this.files.get(uri);
    if (open?.document.version !== version) return { refusal: 'The file has changed since this action was offered.' };
    // The edit may reach files that are not open, and must fit them as they are now.
    open.folder.session.lookAtDisk();
    try {
      return fulfil(open.folder.session, open.file, wish);
    } catch (error) {
      if (error instanceof AwaitfulError) return { refusal: error.message };
      throw error;
    }
  }

  private workspaceEditOf(changes: readonly TextChange[]): WorkspaceEdit {
    const documentChanges = changes.map(change => ({
      textDocument: this.files.identify(change.file),
      edits: editsFor(change),
    }));
    if (this.client.workspace?.workspaceEdit?.documentChanges) return { documentChanges };
    return { changes: Object.fromEntries(documentChanges.map(({ textDocument, edits }) => [textDocument.uri, edits])) };
  }
}

function asCommand({ data, ...action }: CodeAction): CodeAction {
  return data ? { ...action, command: { title: action.title, command: APPLY_COMMAND, arguments: [data] } } : action;
}

/** Editors ask at each move of the cursor. A diagnostic already says what is wrong with the set-up. */
function unlessNotAnalysed<Answer>(answer: () => Answer): Answer | null {
  try {
    return answer();
  } catch (error) {
    if (error instanceof AwaitfulError) return null;
    throw error;
  }
}
