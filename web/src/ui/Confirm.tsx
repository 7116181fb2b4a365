import type { ComponentChildren as Children } from "preact";
import { useState } from "preact/hooks";
import { ignoreSecondTap } from "./doubleTap";
import { useAction } from "./hooks";
import { Dialog, Failure, Operate } from "./parts";

interface QuestionProps {
  /** Names the thing: "Delete the rule beach?" */
  question: string;
  /** What is lost. */
  consequence?: Children;
  /** The words of the button that goes ahead: "Delete the rule". */
  answer: string;
  /** If it throws, the question stays open and shows why. */
  onConfirm(): unknown;
}

/** It holds no form, so that it can stand in one. Enter and Escape both cancel. */
export function Question({ close, ...props }: QuestionProps & { close(): void }) {
  // The answer is to the question as it was asked, whatever the page has learned since.
  const [{ question, consequence, answer, onConfirm }] = useState(props);
  const action = useAction();
  async function goAhead() {
    await onConfirm();
    close();
  }
  function cancel(tap: MouseEvent) {
    ignoreSecondTap(tap);
    close();
  }
  return (
    <Dialog title={question} onClose={close}>
      {consequence && <p>{consequence}</p>}
      <Failure of={action} />
      <div class="row">
        <Operate class="primary" aria-busy={action.busy} onClick={() => action.run(goAhead)}>
          {answer}
        </Operate>
        <button type="button" autofocus onClick={cancel}>
          Cancel
        </button>
      </div>
    </Dialog>
  );
}

interface ConfirmProps extends QuestionProps {
  disabled?: boolean;
  "aria-label"?: string;
  children: Children;
}

/** A button for what cannot be undone. It asks first, and is closed to a viewer. */
export function Confirm({ disabled, "aria-label": label, children, ...question }: ConfirmProps) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Operate disabled={disabled} aria-label={label} onClick={() => setAsking(true)}>
        {children}
      </Operate>
      {asking && <Question {...question} close={() => setAsking(false)} />}
    </>
  );
}
